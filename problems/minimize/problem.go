package minimize

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/space"
)

const (
	roundoff64 = 0x1p-53
	// smallOrder is the dimension of x up to which a dense factorization is always cheap.
	smallOrder = 1000
)

// A problem is the sum, on coordinates in float64.
type problem struct {
	terms []*term
	n     int
	// roundoff is that of the coarsest part, and so of all that is computed from it.
	roundoff float64
	// length and slope are guesses of ‖x‖ and of the size of a subgradient there.
	length, slope float64
}

// A term is a part with its spaces, and with what one solve knows of it.
type term struct {
	part
	number int     // from 1
	norm   float64 // bounds ‖K‖; 1 if K is 0
	// multiplier is the method's guess of v, unless implied says that it has none.
	multiplier vector
	implied    bool
	pair
}

func newProblem(parts []part) (*problem, error) {
	p := &problem{n: parts[0].dimensions[0]}
	for _, part := range parts {
		p.roundoff = max(p.roundoff, part.roundoff)
	}
	for i, part := range parts {
		if part.f.Prox == nil && part.f.Gradient == nil {
			return nil, fmt.Errorf("term %d: its function has neither a Prox nor a Gradient", i+1)
		}
		m := part.dimensions[1]
		t := &term{part: part, number: i + 1, norm: 1, multiplier: make(vector, m), pair: newPair(m)}
		if t.f.Space = p.space(m); !t.direct() {
			t.k.Domain, t.k.Range = p.space(p.n), t.f.Space
		}
		p.terms = append(p.terms, t)
	}
	return p, nil
}

// space returns the coordinates of dimension n, with the problem's rounding.
func (p *problem) space(n int) space.Space[vector] {
	if p.roundoff <= roundoff64 {
		return space.Real[float64](n)
	}
	return coarse{space.Real[float64](n), p.roundoff}
}

type coarse struct {
	space.Space[vector]
	roundoff float64
}

func (c coarse) Roundoff() float64 { return c.roundoff }

// prepare tests the maps, finds the sizes, and tests the functions at those sizes.
func (p *problem) prepare(ctx context.Context, start vector) error {
	for _, t := range p.terms {
		if t.direct() {
			continue
		}
		if err := laws.MapBriefly(boxed.Map(t.k)); err != nil {
			return t.failure("its map breaks a law", err)
		}
		norm, err := job.Norm(ctx, t.k)
		if err != nil {
			return t.failure("its map", err)
		}
		if norm > 0 {
			t.norm, t.k.Bound = norm, norm
		}
	}
	p.guessSizes(start)
	for _, t := range p.terms {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.testFunction(t); err != nil {
			return t.failure("its function breaks a law", err)
		}
	}
	return nil
}

// testFunction leaves out what would cost a factorization that the solve may not need.
func (p *problem) testFunction(t *term) error {
	f := t.f
	if t.quadratic() {
		if f.Prox, f.DiagonalProx, f.Conjugate = nil, nil, nil; !p.absorbs(t) {
			f.Quadratic = nil
		}
	}
	size := t.norm * p.length / math.Sqrt(float64(max(t.rows(), 1)))
	return laws.FunctionBriefly(boxed.Function(f), size, p.step(t))
}

// step returns a γ of the natural size for a term.
func (p *problem) step(t *term) float64 { return t.norm * t.norm * p.length / p.slope }

// absorbs reports whether a term is a quadratic of x whose Hessian is cheap to form.
func (p *problem) absorbs(t *term) bool {
	return t.direct() && t.quadratic() && (p.n <= smallOrder || t.isotropic() || t.f.Prox == nil)
}

// setStart returns the first x, and gives the terms their first multipliers.
func (p *problem) setStart(start Start) (vector, error) {
	if start.Multipliers != nil && len(start.Multipliers) != len(p.terms) {
		return nil, fmt.Errorf("the Start has %d multipliers for %d terms", len(start.Multipliers), len(p.terms))
	}
	x := make(vector, p.n)
	err := about("the X of the Start", fill(x, start.X))
	for i, v := range start.Multipliers {
		err = errors.Join(err, p.terms[i].failure("its multiplier in the Start", fill(p.terms[i].multiplier, v)))
	}
	return x, err
}

func fill(dst, given vector) error {
	if given != nil && len(given) != len(dst) {
		return fmt.Errorf("it has %d coordinates, want %d", len(given), len(dst))
	}
	if i := numeric.FirstNotFinite(given); i >= 0 {
		return fmt.Errorf("coordinate %d is %v", i, given[i])
	}
	copy(dst, given)
	return nil
}

func (t *term) failure(subject string, err error) error {
	return about(fmt.Sprintf("term %d: %s", t.number, subject), err)
}

func (t *term) rows() int { return t.dimensions[1] }

// direct reports whether f applies to x itself.
func (t *term) direct() bool { return t.k.Apply == nil }

func (t *term) smooth() bool { return t.f.Gradient != nil }

func (t *term) quadratic() bool { return t.smooth() && t.f.Quadratic != nil }

// isotropic reports whether f is a quadratic whose Hessian is Lipschitz·I. Only an affine
// one has a tight gap.
func (t *term) isotropic() bool {
	return t.quadratic() && t.f.Lipschitz == t.f.Convexity && (t.f.Lipschitz > 0 || t.f.TightGap)
}

func (t *term) apply(dst, x vector) {
	if t.direct() {
		copy(dst, x)
		return
	}
	t.k.Apply(dst, x)
}

func (t *term) adjoint(dst, v vector) {
	if t.direct() {
		copy(dst, v)
		return
	}
	t.k.Adjoint(dst, v)
}

// project sets dst to the point of the domain of f that is nearest to y, by a prox with so short
// a step that nothing else moves it. A smooth f is finite everywhere.
func (p *problem) project(t *term, dst, y vector) {
	if t.smooth() {
		copy(dst, y)
		return
	}
	t.f.Prox(dst, p.roundoff*p.roundoff*p.step(t), y)
}

func scale(dst vector, a float64, x vector) { kernel.Combine(dst, a, x, 0, x) }

func distance(x, y vector) float64 { return math.Sqrt(kernel.SquaredDistance(x, y)) }
