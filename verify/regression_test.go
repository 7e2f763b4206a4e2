package verify

import (
	"testing"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

// These seeds reach corners of rounding that the default one does not. A further shape would
// change what a seed draws, so each is run on the number of shapes that it was found with.
func TestHardSeeds(t *testing.T) {
	for _, c := range []struct {
		corner, method string
		seed           uint64
		shapes         int
	}{
		{"a tilt that cancels a norm", "chambolle-pock", 26, 29},
		{"a solution at the origin, on a translated sphere", "proximal-point", 32, 29},
		{"a short step on the inverse of a singular quadratic", "korpelevich", 39, 29},
		{"a gap of the second order, under values of the size of 1", "korpelevich", 42, 29},
		{"a steep singular quadratic, resolved", "korpelevich", 44, 29},
		{"the same beside a norm, whose bound on ε is tight", "korpelevich", 45, 29},
		{"a multiplier at 0, under an inverse", "korpelevich", 49, 29},
		{"a small multiplier on the face of a box", "korpelevich", 67, 29},
		{"F and C that cancel", "korpelevich", 80, 29},
		{"the same, with C inside F", "fbhf", 80, 29},
		{"a multiplier just outside its box, beside a distant centre", "korpelevich", 139, 29},
		{"a resolvent whose rounding makes it expand", "korpelevich", 142, 29},
		{"a long move in one block, and a small ε in another", "korpelevich", 200, 29},
		{"a plateau of the residual, under Anderson's extrapolation", "davis-yin", 146, 29},
		{"a singular subproblem whose other eigenvalues go down to its ridge", "dradmm", 26, 29},
		{"a short step on the conjugate of a stiff quadratic", "inertial-tseng", 20, 36},
		{"a slow problem, on which float32 stalls", "tseng", 172, 36},
		{"a zero Jacobian, beside a tilt that cancels a norm", "newton-extragradient", 75, 36},
		{"a coupling whose entropy has a tiny knee", "bregman-chambolle-pock", 174, 36},
		{"conjugate gradients from a fixed point at the origin", "inexact-douglas-rachford", 16, 36},
		{"conjugate gradients at the floor of float32", "inexact-douglas-rachford", 195, 36},
		{"conjugate gradients on a steep inverse", "inexact-proximal-point", 131, 36},
		{"an ε that is lost in the rounding of another block", "mirror-prox", 137, 36},
		{"a static cycle that goes on for its proof's slack", "mirror-prox", 52, 36},
	} {
		method, err := instances.Lookup(c.method)
		if err == nil {
			_, err = methodOn(t.Context(), method, draw.Shapes()[:c.shapes], Settings{Seed: c.seed, NoProof: true})
		}
		if err != nil {
			t.Errorf("%s: %v", c.corner, err)
		}
	}
}
