// Two unit squares side by side. The .msh files here are this mesh, as Gmsh 4.8 saves it with the options in their names.
Point(1) = {0, 0, 0, 0.6}; Point(2) = {1, 0, 0, 0.6}; Point(3) = {2, 0, 0, 0.6};
Point(4) = {2, 1, 0, 0.6}; Point(5) = {1, 1, 0, 0.6}; Point(6) = {0, 1, 0, 0.6};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};
// Clockwise, and of quadrilaterals.
Curve Loop(2) = {7, -4, -3, -2};
Plane Surface(1) = {1};
Plane Surface(2) = {2};
Transfinite Surface{2};
Recombine Surface{2};
Physical Surface("côté ouest") = {1};
Physical Surface("all") = {1, 2};
Physical Curve("hot end") = {6};
Physical Curve("ends") = {6, -3};
Physical Curve("joint") = {7};
Physical Curve(42) = {4, 5};
Physical Point("corner") = {1};
