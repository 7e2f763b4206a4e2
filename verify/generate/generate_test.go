package generate_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify"
	"github.com/nehpe/nehpe/verify/generate"
)

const examples = 300

func Example() {
	c := generate.Inclusion(4).Example(1)
	instance, err := instances.Build("tseng", c.Problem)
	if err != nil {
		fmt.Println(err)
		return
	}
	report, err := verify.Run(context.Background(), instance, c, framework.Settings{MaxSteps: 50})
	fmt.Println(report.Runs, "run, error:", err)
	// Output: 1 run, error: <nil>
}

func TestProxIsNonexpansive(t *testing.T) {
	s := space.Real[float64](3)
	rapid.Check(t, func(t *rapid.T) {
		f := generate.Function(3).Draw(t, "f")
		x, y := generate.Vector(s).Draw(t, "x"), generate.Vector(s).Draw(t, "y")
		p, q := s.New(), s.New()
		f.Prox(p, 1/(1+f.Lipschitz), x)
		f.Prox(q, 1/(1+f.Lipschitz), y)
		rounding := 1e-6 * (1 + space.Norm(s, x) + space.Norm(s, y)) // f holds data up to 1e8
		if !(floats.Distance(p, q, 2) <= floats.Distance(x, y, 2)+rounding) {
			t.Fatalf("the prox moves %v and %v apart", x, y)
		}
	})
}

func spectrum(m mat.Matrix) (least, largest float64) {
	n, _ := m.Dims()
	var sum mat.Dense
	sum.Add(m, m.T())
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(n, sum.RawMatrix().Data), false)
	values := eigen.Values(nil)
	return values[0], values[n-1]
}

func TestMatrices(t *testing.T) {
	seen := make(map[string]int)
	note := func(corner string, holds bool) {
		if seen[corner] += 0; holds {
			seen[corner]++
		}
	}
	for seed := range examples {
		for _, m := range []mat.Matrix{generate.Semidefinite(4).Example(seed), generate.Monotone(4).Example(seed)} {
			least, largest := spectrum(m)
			if !(least >= -1e-14*largest) {
				t.Fatalf("seed %d: the symmetric part has the eigenvalue %v", seed, least)
			}
			note("singular", largest > 0 && least < 1e-14*largest)
			note("definite", least > 0.01*largest)
			note("rotation", largest == 0 && mat.Norm(m, 1) > 0)
			note("huge", largest > 1e5)
			note("tiny", largest > 0 && largest < 1e-5)
		}
		if least, largest := spectrum(generate.Skew(4).Example(seed)); least != 0 || largest != 0 {
			t.Fatalf("seed %d: the matrix is not skew", seed)
		}
		if rows, cols := generate.Matrix(2, 5).Example(seed).Dims(); rows != 2 || cols != 5 {
			t.Fatalf("seed %d: the matrix is %d × %d", seed, rows, cols)
		}
	}
	for corner, count := range seen {
		if count == 0 {
			t.Errorf("no matrix is %s", corner)
		}
	}
}

func TestOperatorsAreMonotone(t *testing.T) {
	s := space.Real[float64](3)
	for seed := range examples {
		op := generate.Operator(3).Example(seed)
		x, y := generate.Vector(s).Example(seed), generate.Vector(s).Example(seed+examples)
		image := func(z []float64) []float64 { // of T or its resolvent, both monotone
			w := s.New()
			if op.Apply != nil {
				op.Apply(w, z)
			} else {
				op.Resolve(w, 1, z)
			}
			return w
		}
		tx, ty := image(x), image(y)
		size := (space.Norm(s, tx) + space.Norm(s, ty) + (1+op.Lipschitz)*(space.Norm(s, x)+space.Norm(s, y))) * floats.Distance(x, y, 2)
		floats.Sub(tx, ty)
		floats.Sub(x, y)
		if inner := floats.Dot(tx, x); !(inner >= -1e-7*size) {
			t.Fatalf("seed %d: ⟨Tx − Ty, x − y⟩ = %v", seed, inner)
		}
	}
}

// planted checks that the solution is a fixed point of a forward-backward step.
func planted[Z any](g *rapid.Generator[verify.Case[Z]]) func(*testing.T) {
	return func(t *testing.T) {
		corners := make(map[string]bool)
		for seed := range examples {
			c := g.Example(seed)
			if again := g.Example(seed); again.Description != c.Description {
				t.Fatalf("seed %d does not replay", seed)
			}
			heading, _, _ := strings.Cut(c.Description, "\n")
			if corners[heading] = true; strings.Contains(heading, "badly scaled") {
				continue // no one step size suits all its blocks; the kit checks these by their inclusion
			}
			p, err := c.Problem.AsInclusion()
			if err != nil {
				t.Fatal(err)
			}
			whole, _ := p.Operator()
			s := whole.Space
			z, value := space.Clone(s, c.Solution), s.New()
			for _, term := range []operator.Operator[Z]{p.Forward, p.Smooth} {
				if term.Space != nil {
					term.Apply(value, c.Solution)
					s.Combine(z, 1, z, -1, value)
				}
			}
			if p.Backward.Space != nil {
				p.Backward.Resolve(z, 1, z)
			}
			if s.Combine(z, 1, z, -1, c.Solution); !(space.Norm(s, z) <= 1e-12) {
				t.Fatalf("seed %d: the solution moves by %v\n%#v", seed, space.Norm(s, z), c)
			}
		}
		if len(corners) != 5 {
			t.Errorf("the corners reached are %v", corners)
		}
	}
}

func TestSolutionsSolve(t *testing.T) {
	t.Run("inclusion", planted(generate.Inclusion(5)))
	t.Run("entropic", planted(generate.Entropic(5)))
	t.Run("entropic composite", planted(generate.EntropicComposite(5)))
	t.Run("composite", planted(generate.Composite(5)))
	t.Run("constrained", planted(generate.Constrained(5)))
}

func TestVectorsSpanTheScales(t *testing.T) {
	s, least, largest := space.Real[float32](4), math.Inf(1), 0.0
	for seed := range examples {
		if norm := space.Norm(s, generate.Vector(s).Example(seed)); norm > 0 {
			least, largest = min(least, norm), max(largest, norm)
		}
	}
	if !(least < 1e-7 && largest > 1e7 && largest < 1e9) {
		t.Errorf("the norms are from %v to %v", least, largest)
	}
}
