// A platform of 60 m by 6 m. Trains stop along its north edge, and two flights of stairs
// leave it to the south.
DefineConstant[ west_stairs = 2, east_stairs = 3 ];
size = 0.5;

// The outline, anticlockwise from the south-west corner, with six train doors 1.4 m wide.
x[] = {0, 14, 14, 14 + west_stairs, 14 + west_stairs, 50, 50, 50 + east_stairs, 50 + east_stairs,
       60, 60};
y[] = {0, 0, -8, -8, 0, 0, -8, -8, 0, 0, 6};
doors[] = {};
For centre In {55:5:-10}
  doors[] += #x[] + 1;
  x[] += {centre + 0.7, centre - 0.7};
  y[] += {6, 6};
EndFor
x[] += 0;
y[] += 6;
corners = #x[];
For i In {1:corners}
  Point(i) = {x[i - 1], y[i - 1], 0, size};
EndFor
For i In {1:corners}
  Line(i) = {i, i % corners + 1};
EndFor

// The heads of the stairs.
Line(101) = {2, 5};
Line(102) = {6, 9};
Curve Loop(1) = {1, 101, 5, 102, 9:corners};
Curve Loop(2) = {2:4, -101};
Curve Loop(3) = {6:8, -102};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor

Physical Curve("exit_west") = {3};
Physical Curve("exit_east") = {7};
Physical Curve("train") = {doors[]};
Physical Surface("platform") = {1};
Physical Surface("stairs") = {2, 3};
