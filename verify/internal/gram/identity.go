package gram

import "math"

// An Identity says that Claim is the sum of its terms, for all free vectors and numbers. It
// proves that Claim ≥ 0.
type Identity struct {
	Claim Form
	Terms []Term
	// Units are those in which its defect is measured.
	Units Units
}

// A Term is a multiple of a form that is known to be at least 0, or to be 0 if Vanishes.
type Term struct {
	Multiplier float64
	Form       Form
	Vanishes   bool
}

// Defect checks an identity by expanding it. It returns the largest coefficient of the difference
// between the two sides, as a share of the largest in a term of the claim, or +Inf if a
// multiplier has the wrong sign.
//
// It is the last word on a proof, so it uses nothing that the search for one does, not even the
// other functions of this package.
func (id Identity) Defect() float64 {
	// A key is the product of two free vectors, or with −1 a free number.
	difference, size := map[[2]int]float64{}, 0.0
	add := func(factor float64, f Form) {
		for i, c := range f.Numbers {
			c *= id.Units.Numbers[i]
			difference[[2]int{-1, i}] += factor * c
			size = math.Max(size, math.Abs(c))
		}
		for _, p := range f.Products {
			for i, left := range p.Left {
				for j, right := range p.Right {
					if c := p.Weight * left * right * id.Units.Vectors[i] * id.Units.Vectors[j]; c != 0 {
						difference[[2]int{min(i, j), max(i, j)}] += factor * c
						size = math.Max(size, math.Abs(c))
					}
				}
			}
		}
	}
	add(1, id.Claim)
	claimSize := size
	for _, t := range id.Terms {
		if !t.Vanishes && !(t.Multiplier >= 0) {
			return math.Inf(1)
		}
		add(-t.Multiplier, t.Form)
	}
	largest := 0.0
	for _, c := range difference {
		largest = math.Max(largest, math.Abs(c)) // which keeps a NaN
	}
	if largest == 0 {
		return 0
	}
	return largest / claimSize
}
