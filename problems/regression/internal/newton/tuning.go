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

	// patience is the share of the interior-point method's work that the working sets get
	// before it takes over. It doubles whenever that method fails.
	patience = 0.75
	// With saturation times as many nonzeros as samples they are sure to crawl, and their
	// work counts saturatedWork times.
	saturation    = 1.2
	saturatedWork = 5
	// gapWork is the work, in products with Z, between looks at the gap within a step.
	gapWork = 40
	// mostSamples keeps its matrix to 128 MB, and a factorization to about half a second.
	mostSamples = 4000
	// sparseStep, over a typical weight, is the λ at which the 1-norm outweighs the proximal
	// term by more than the default tolerance. A shorter step makes more variables nonzero.
	sparseStep = 1e8

	// interiorAccuracy is the complementarity, relative to the penalty, at which the signs are
	// read, and faceMismatch is the same for the mismatch.
	interiorAccuracy = 1e-10
	faceMismatch     = 1e-5
	// stagnation is the ratio of successive mismatches which shows that rounding has taken over.
	stagnation = 0.9
	// boundaryFraction is the part of the way to a bound that a step may go.
	boundaryFraction = 0.995
	// shortestLength is that of a step that counts as none.
	shortestLength = 1e-6
	// mismatchShare is the least complementarity to aim at, as a share of the mismatch.
	mismatchShare = 0.1
	// dampShare is the share of the complementarity by which f may exceed its model.
	dampShare = 0.1
	// freeRatio bounds D⁻¹ of a variable without a weight, beside the largest of the others,
	// which it would otherwise drown in rounding.
	freeRatio = 1e4
	// faceShift is the least D on a face, beside the curvature. It leaves a solve some digits,
	// and faceSteps solves refine those.
	faceShift = 1e-10
	faceSteps = 3
	// leastCurvature keeps C⁻¹ finite.
	leastCurvature = 1e-100
	// A matrix's diagonal is raised by the share leastRidge, and by ridgeGrowth times more
	// whenever it cannot be factored.
	leastRidge  = 16 * roundoff
	ridgeGrowth = 100

	// Bounds on the work, against loops that rounding keeps from ending.
	mostSets        = 60  // of a subproblem
	mostNewtonSteps = 30  // on a working set
	mostHalvings    = 40  // of a Newton step
	mostRounds      = 20  // of sweeps and then faces, in a Newton step
	mostFaces       = 50  // in a round
	mostFaceSolves  = 6   // after the interior-point method
	mostIterations  = 100 // of the interior-point method

	// What is taken for rounding, relative to the size of the terms.
	roundoff       = 0x1p-53
	violationNoise = 8 * roundoff
	residualNoise  = 4 * roundoff
	valueNoise     = 16 * roundoff
	// overshoot makes sure that a step to a coordinate's zero reaches it.
	overshoot = 1 + 4*roundoff
)
