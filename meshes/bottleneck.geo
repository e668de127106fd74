// A waiting area of 12 m by 12 m, a passage 2 m long, and open ground beyond it.
DefineConstant[ width = 1 ];
size = 0.3;

x[] = {-12, 0, 0, 2, 2, 5, 5, 2, 2, 0, 0, -12};
y[] = {-6, -6, -width / 2, -width / 2, -6, -6, 6, 6, width / 2, width / 2, 6, 6};
For i In {1:12}
  Point(i) = {x[i - 1], y[i - 1], 0, size};
EndFor
For i In {1:12}
  Line(i) = {i, i % 12 + 1};
EndFor
Curve Loop(1) = {1:12};
Plane Surface(1) = {1};

Physical Curve("exit") = {6};
Physical Surface("floor") = {1};
