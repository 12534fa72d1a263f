// The files beside this were made of it by Gmsh 4.8.4, and then by meshio 5.3.5 and VTK 9.7.1, as their names say.
Point(1)={0,0,0};Point(2)={1,0,0};Point(3)={2,0,0};Point(4)={2,1,0};Point(5)={1,1,0};Point(6)={0,1,0};Point(7)={1.5,.5,0};
Line(1)={1,2};Line(2)={2,3};Circle(3)={3,7,4};Line(4)={4,5};Line(5)={5,6};Line(6)={6,1};Line(7)={2,5};
Curve Loop(1)={1,7,5,6};Plane Surface(1)={1};Curve Loop(2)={2,3,4,-7};Plane Surface(2)={2};
Transfinite Curve{:}=2;Transfinite Curve{3}=3;Transfinite Surface{1};Recombine Surface{1};
If(Exists(solid))
Extrude{0,0,1}{Surface{1,2};Layers{1};Recombine;}
Physical Volume("steel",1)={1};Physical Volume("glass",2)={2};Physical Surface("back",3)={1,2};
Else
Physical Surface("steel",1)={1};Physical Surface("glass",2)={2};Physical Curve("left",6)={6};
EndIf
