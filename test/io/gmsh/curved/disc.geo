// The unit disc in triangles and quadrilaterals. Mesh it with: gmsh -2 -order 2 disc.geo
Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.45}; Point(3) = {0, 1, 0, 0.45}; Point(4) = {-1, 0, 0, 0.45}; Point(5) = {0, -1, 0, 0.45};
Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Circle(3) = {4, 1, 5}; Circle(4) = {5, 1, 2}; Line(5) = {4, 2};
Curve Loop(1) = {1, 2, 5}; Plane Surface(1) = {1};
Curve Loop(2) = {5, -4, -3}; Plane Surface(2) = {2};
Recombine Surface{2};
Physical Surface("disc") = {1, 2};
