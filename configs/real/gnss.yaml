# Ambiguities of satellite navigation, from RTKLIB's tests and LAMBDA 3. The targets are proven.
name: real-gnss
problem:
  - {covariance: ../../instances/rtklib6-Q.csv, center: ../../instances/rtklib6-a.csv, name: rtklib6}
  - {covariance: "../../instances/lambda3_geofree.mat:Q", center: "../../instances/lambda3_geofree.mat:a"}
  - {covariance: "../../instances/lambda3_small.mat:Q", center: "../../instances/lambda3_small.mat:a"}
  - {covariance: "../../instances/lambda3_sixdim.mat:Q", center: "../../instances/lambda3_sixdim.mat:a"}
  - {covariance: "../../instances/lambda3_large.mat:Q", center: "../../instances/lambda3_large.mat:a"}
strategy: [uncorrelatedDG, uncorrelatedTN, correlatedDG, correlatedTN, lattice]
runs: 15
budget: 1e5
seed: 2612
