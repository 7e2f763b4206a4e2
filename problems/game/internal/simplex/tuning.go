package simplex

const (
	roundoff = 0x1p-53
	// sumRounding, times the root of the number of terms and the sum of their sizes, is
	// the rounding that an expected payoff may have.
	sumRounding = 4 * roundoff

	// sampleSize is the number of payoffs from which quantiles are estimated.
	sampleSize = 1024
	// smallShare is the quantile of the payoffs' sizes that serves as their unit. It is
	// low, so that huge payoffs may be the majority.
	smallShare = 0.25
	// widestRatio bounds a payoff in that unit, so that a sum of them does not overflow.
	widestRatio = 0x1p1000

	// A subgame grows by the best responses: leastGrowth of them, or a growthShare of its
	// size if that is more. Each growth costs a new tableau.
	leastGrowth = 64
	growthShare = 0.2

	// largestTableau bounds the entries of a tableau, to 128 MB and to a pivot of some
	// milliseconds. largestBigTableau bounds the bits of one in big numbers.
	largestTableau    = 1 << 24
	largestBigTableau = 1 << 28
	// bitCost is the time of an operation on big numbers, for each bit, in operations on a float64.
	bitCost = 2
	// playCost is the same for an entry in Play or Select.
	playCost = 8

	// mildPayoff is the size, in the game's unit, up to which a compressed game keeps its payoffs.
	// The rest end below its square, which leaves half the digits.
	mildPayoff = 1e4

	// leastPerturbation is that of a variable at 0, beside the others' own size.
	leastPerturbation = 1e-3
	// spareBits is how far above an arithmetic's rounding a number must be, not to be taken
	// for noise. Hundreds of pivots lose about that much.
	spareBits = 12

	// Bounds on the work, against loops that rounding keeps from ending.
	mostTries     = 3  // on one subgame in one arithmetic
	mostPaths     = 4  // on one tableau
	pivotsPerSide = 20 // on one path, for each row and column
	refinements   = 2
)
