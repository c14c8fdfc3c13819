Maximize
 a
Subject To
 1e-12 a <= 4e-12
Bounds
 a <= 9
General
 a
End
