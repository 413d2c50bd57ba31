"""Files for other programs: spreadsheets, ParaView, gmsh, CalculiX and Abaqus."""
