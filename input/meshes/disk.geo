// The unit disk, with second-order cells that follow the circle.
//     gmsh -2 disk.geo
size = 0.2;
Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {0, 1, 0, size};
Point(4) = {-1, 0, 0, size};
Point(5) = {0, -1, 0, size};
Circle(1) = {2, 1, 3};
Circle(2) = {3, 1, 4};
Circle(3) = {4, 1, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Physical Curve("north") = {1, 2};
Physical Curve("south") = {3, 4};
Physical Surface("disk") = {1};
Mesh.ElementOrder = 2;
