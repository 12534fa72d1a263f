// One eighth of the gap between two spheres. Mesh it with: gmsh -3 octant.geo
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 2, 0, Pi / 2, Pi / 2};
Sphere(2) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
inner() = Surface In BoundingBox{-0.01, -0.01, -0.01, 1.01, 1.01, 1.01};
outer() = Abs(Boundary{Volume{3};});
outer() -= inner();
outer() -= Surface In BoundingBox{-0.01, -0.01, -0.01, 0.01, 2.01, 2.01};
outer() -= Surface In BoundingBox{-0.01, -0.01, -0.01, 2.01, 0.01, 2.01};
outer() -= Surface In BoundingBox{-0.01, -0.01, -0.01, 2.01, 2.01, 0.01};
Physical Surface("inner") = inner();
Physical Surface("outer") = outer();
Physical Volume("gap") = {3};
Field[1] = MathEval;
Field[1].F = "0.13 * Sqrt(x^2 + y^2 + z^2)";
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
