// An eighth of the unit ball.
// gmsh -3 -order 2 -bin -clmin H -clmax H ball.geo, with H = 0.4 for ball-coarse.msh and 0.2 for ball-fine.msh
SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2};
Physical Volume("ball") = {1};
Physical Surface("sphere") = {1};
