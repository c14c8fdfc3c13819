minimize
 obj: k + y
subject to
 ring: [ k^2 + y^2 ] = 7
bounds
 -2 <= k <= 2
 -3 <= y <= 3
general
 k
end
