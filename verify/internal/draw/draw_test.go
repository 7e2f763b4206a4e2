package draw_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

func coordinates[Z any](s space.Space[Z], z Z) []float64 {
	x := make([]float64, s.Dim())
	s.Coordinates(x, z)
	return x
}

// checkSingle requires that the points, and what each term makes of the start, are
// finite float32 numbers.
func checkSingle[Z any](t *testing.T, p draw.Planted[Z]) {
	t.Helper()
	split, err := p.Problem.AsInclusion()
	if err != nil {
		t.Fatal(err)
	}
	whole, _ := p.Problem.Operator() // it fails only if AsInclusion does
	s := whole.Space
	numbers, image := slices.Concat(coordinates(s, p.Start), coordinates(s, p.Solution)), s.New()
	inexact := s.New()
	s.Combine(inexact, math.Pi, p.Start, math.E, p.Solution)
	for _, apply := range []func(dst, z Z){split.Forward.Apply, split.Smooth.Apply, func(dst, z Z) {
		if split.Backward.Resolve != nil {
			split.Backward.Resolve(dst, 0.3, z)
		}
	}} {
		if apply != nil {
			apply(image, inexact)
			numbers = append(numbers, coordinates(s, image)...)
		}
	}
	if s.Roundoff() != 0x1p-24 || slices.ContainsFunc(numbers, func(x float64) bool { return float64(float32(x))-x != 0 }) {
		t.Errorf("the roundoff is %v, and the numbers are %v, for\n%s", s.Roundoff(), numbers, p.Description)
	}
}

func checkCentered[Z any](t *testing.T, p draw.Planted[Z], center float64) {
	t.Helper()
	whole, err := p.Problem.Operator()
	if err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(coordinates(whole.Space, p.Start), func(x float64) bool { return x != center }) || !(p.Miss(p.Start) > 0.1) {
		t.Errorf("it does not start at %v, away from the solution:\n%s", center, p.Description)
	}
}

func TestSingleAndCenteredProblems(t *testing.T) {
	source := draw.Source(rand.New(rand.NewPCG(1, 2)).IntN)
	for turn := range 4 * int(draw.Corners) {
		single, centered, n := draw.Drawer{Source: source, Corner: draw.Corner(turn) % draw.Corners, Single: true}, draw.Drawer{Source: source, Centered: true}, 2+turn%3
		for _, shape := range draw.Shapes() {
			switch shape.Form {
			case draw.Composite:
				checkSingle(t, single.Composite(shape, n))
				if !shape.Mirrored() { // whose sides have centers of their own
					checkCentered(t, centered.Composite(shape, n), 0)
				}
			case draw.Constrained:
				checkSingle(t, single.Constrained(shape, n))
				checkCentered(t, centered.Constrained(shape, n), 0)
			case draw.Entropic:
				checkSingle(t, single.Inclusion(shape, n))
				checkCentered(t, centered.Inclusion(shape, n), 1/float64(n))
			case draw.Euclidean:
				checkSingle(t, single.Inclusion(shape, n))
				checkCentered(t, centered.Inclusion(shape, n), 0)
			}
		}
	}
}
