// The sheets that are written as pictures, but are not in the report.
#import "parts.typ": *
#show: house

#for sheet in data.other_sheets { map-sheet(sheet) }
