// The sheets as they are written to sheets/. Each travels alone, so it has its cautions in full.
#import "parts.typ": *
#show: house

#for name in json(bytes(sys.inputs.names)) { map-sheet(data.pictures.at(name)) }
