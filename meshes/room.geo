// The room of Carrillo, Martin and Wolfram (2015), with exits in opposite corners.
DefineConstant[ exit_width = 0.1 ];
size = 0.0125;

Point(1) = {0, 0, 0, size};
Point(2) = {1, 0, 0, size};
Point(3) = {1, 0.5 - exit_width, 0, size};
Point(4) = {1, 0.5, 0, size};
Point(5) = {0, 0.5, 0, size};
Point(6) = {0, exit_width, 0, size};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

Physical Curve("exit_left") = {6};
Physical Curve("exit_right") = {3};
Physical Surface("floor") = {1};
