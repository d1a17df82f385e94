// Every second sheet alone, so that two threads can draw them as pictures.
#import "parts.typ": *
#show: house
#for pair in data.sheets.slice(int(sys.inputs.first)).chunks(2) { map-sheet(pair.first()) }
