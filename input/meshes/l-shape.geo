// The square (-1, 1)^2 without its upper right quarter, finer towards the re-entrant corner.
//     gmsh -2 l-shape.geo
size = 0.2;
Point(1) = {-1, -1, 0, size};
Point(2) = {1, -1, 0, size};
Point(3) = {1, 0, 0, size};
Point(4) = {0, 0, 0, size / 4};
Point(5) = {0, 1, 0, size};
Point(6) = {-1, 1, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("notch") = {3, 4};
Physical Curve("outside") = {1, 2, 5, 6};
Physical Surface("plate") = {1};
