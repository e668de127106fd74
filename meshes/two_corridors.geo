// A hall of 20 m by 14 m with a corridor on each side. Both bend before their doors.
// The west one is shorter and ends in a narrow door, which cannot be seen from the hall.
DefineConstant[ narrow_door = 1 ];
size = 0.5;

x[] = {0, 20, 20, 28, 28, 32, 32, 20, 20, 0, 0, -4, -4,
       -6 + narrow_door / 2, -6 - narrow_door / 2, -8, -8, 0};
y[] = {0, 0, 5, 5, -6, -6, 9, 9, 14, 14, 9, 9, 20, 20, 20, 20, 5, 5};
For i In {1:18}
  Point(i) = {x[i - 1], y[i - 1], 0, size};
EndFor
For i In {1:18}
  Line(i) = {i, i % 18 + 1};
EndFor
Curve Loop(1) = {1:18};
Plane Surface(1) = {1};

Physical Curve("exit_narrow") = {14};
Physical Curve("exit_wide") = {5};
Physical Surface("floor") = {1};
