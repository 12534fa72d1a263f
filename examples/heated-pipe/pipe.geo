// A steel pipe that has sagged in its insulation, in metres. Mesh it with: gmsh -2 pipe.geo
bore = 0.050;
wall = 0.058;
jacket = 0.120;
sag = 0.025;

// The circle of the given radius about (0, centre) becomes curve loop n, of the arcs 10 n + 1 to 10 n + 4.
Macro Ring
  Point(10 * n) = {0, centre, 0, size};
  For k In {1:4}
    Point(10 * n + k) = {radius * Cos(k * Pi / 2), centre + radius * Sin(k * Pi / 2), 0, size};
  EndFor
  For k In {1:4}
    Circle(10 * n + k) = {10 * n + k, 10 * n, 10 * n + k % 4 + 1};
  EndFor
  Curve Loop(n) = {10 * n + 1:10 * n + 4};
Return

n = 1; radius = bore; centre = -sag; size = 0.004; Call Ring;
n = 2; radius = wall; centre = -sag; size = 0.004; Call Ring;
n = 3; radius = jacket; centre = 0; size = 0.008; Call Ring;

Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};

Physical Surface("steel") = {1};
Physical Surface("insulation") = {2};
Physical Curve("bore") = {11:14};
Physical Curve("jacket") = {31:34};
