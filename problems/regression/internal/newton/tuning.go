package newton

const (
	// The step sizes λ, for a Hessian with a unit diagonal.
	shortestStep = 1.0
	firstStep    = 100.0
	longestStep  = 1e14 // beyond it, 1/λ is lost in the rounding of the Hessian
	stepGrowth   = 30   // after a step that is accepted; one that fails shrinks by its square
	// largestLambdaMu bounds λμ. Beyond it the regularizer sets the step, and only rounding grows.
	largestLambdaMu = 64

	// sigma is σ of (17).
	sigma = 0.81
	// accuracy is the relative error that a subproblem is solved to on its working
	// set. It is below √σ, since the next step starts that far from this one's answer.
	accuracy = 0.1
	// slowProgress is the ratio of successive residuals that calls for a new Hessian.
	slowProgress = 0.3

	// leastEntering is the number of variables that may enter an empty working set.
	leastEntering = 64
	// nearViolation is how near, as a fraction of its weight, a variable must be to breaking
	// its optimality condition to enter. It is likely to, once the others have moved.
	nearViolation = 0.125

	// sufficientDecrease is the usual constant of Armijo's rule.
	sufficientDecrease = 1e-4
	// faceBacktrack divides a step on a face that does not descend.
	faceBacktrack = 4

	// Bounds on the work, against loops that rounding keeps from ending.
	mostSets        = 60 // of a subproblem
	mostNewtonSteps = 30 // on a working set
	mostHalvings    = 40 // of a Newton step
	mostRounds      = 20 // of sweeps and then faces, in a Newton step
	mostFaces       = 50 // in a round

	// What is taken for rounding, relative to the size of the terms.
	roundoff       = 0x1p-53
	violationNoise = 8 * roundoff
	residualNoise  = 4 * roundoff
	valueNoise     = 16 * roundoff
	// overshoot makes sure that a step to a coordinate's zero reaches it.
	overshoot = 1 + 4*roundoff
)
