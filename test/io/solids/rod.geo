// A quarter of a rod: prisms in its core and hexahedra in its skin, and above them pyramids and tetrahedra.
// gmsh -3 -order 2 -bin rod.geo -o rod.msh
Point(1) = {0, 0, 0}; Point(2) = {0.6, 0, 0}; Point(3) = {0, 0.6, 0}; Point(4) = {1, 0, 0}; Point(5) = {0, 1, 0};
Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1}; Line(4) = {2, 4}; Circle(5) = {4, 1, 5}; Line(6) = {5, 3};
Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};
Curve Loop(2) = {4, 5, 6, -2}; Plane Surface(2) = {2};
Transfinite Curve{2, 5} = 4; Transfinite Curve{4, 6} = 2; Transfinite Surface{2}; Recombine Surface{2};
Mesh.CharacteristicLengthMin = 0.5; Mesh.CharacteristicLengthMax = 0.5;
low[] = Extrude {0, 0, 0.5} { Surface{1, 2}; Layers{1}; Recombine; };
high[] = Extrude {0, 0, 0.5} { Surface{low[0], low[5]}; };
Physical Volume("layer") = {low[1], low[6]};
Physical Volume("rest") = {high[1], high[6]};
Physical Surface("wall") = {low[8], high[8]};
Physical Surface("foot") = {1, 2};
