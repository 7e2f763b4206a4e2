package audit

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// adjointTrials is the number of random products, one of which may be small by chance.
const adjointTrials = 3

var (
	adjointLaw = law{"adjoint", "Adjoint is the adjoint of Apply"}
	affineLaw  = law{"affine", "T(z) − T(z′) = Linear(z − z′)"}
)

// testLinear tests the linear part of an affine leaf, which is defined everywhere.
func (t *term) testLinear() {
	switch {
	case t.Links != nil:
		for _, link := range t.Links {
			if link.In.From < link.Out.From && link.In.From < link.In.To && link.Out.From < link.Out.To { // not its mirror image, nor empty
				t.testLink(link)
			}
		}
	case t.Value == nil || t.Dim <= smallAffine: // a Hessian is formed when first applied
		whole := structure.Span{To: t.Dim}
		t.testAdjoint(whole, whole, t.Adjoint, 1)
		t.matchesApply()
	}
}

// testLink tests a map K that couples two blocks, where T holds ±K and ∓K*.
func (t *term) testLink(link structure.Link) {
	if t.broken == nil {
		if t.testAdjoint(link.In, link.Out, t.Linear, -1); t.broken != nil {
			t.name = cmp.Or(link.Name, t.name)
		}
	}
}

// testAdjoint requires ⟨Mx, y⟩ = sign·⟨x, back(y)⟩, for x and y within the two spans.
func (t *term) testAdjoint(in, out structure.Span, back func(dst, y []float64), sign float64) {
	there, home := t.block(t.Linear, in, out), t.block(back, out, in)
	var sides [adjointTrials][2]float64
	var allowance float64
	for i := range sides {
		x, y := direction(t.random, in.To-in.From), direction(t.random, out.To-out.From)
		forward, forwardError := there.at(x, 1, t.direct)
		backward, backwardError := home.at(y, 1, t.direct)
		sides[i] = [2]float64{floats.Dot(forward, y), sign * floats.Dot(x, backward)}
		allowance = max(allowance, forwardError+backwardError)
	}
	for _, side := range sides {
		t.equal(side[0], side[1], allowance, adjointLaw, "⟨Kx, y⟩ = %s but ⟨x, K*y⟩ = %s, for random unit vectors")
	}
}

// block returns one block of a linear map, so that a large one cannot hide a small one's error.
func (t *term) block(m func(dst, x []float64), in, out structure.Span) *gauge {
	return t.gauge(func(x []float64) []float64 {
		whole := make([]float64, t.Dim)
		copy(whole[in.From:], x)
		return fresh.Image(m, whole)[out.From:out.To]
	})
}

func (t *term) matchesApply() {
	linear := t.gauge(func(x []float64) []float64 { return fresh.Image(t.Linear, x) })
	ends := [...]laws.Pair{t.evaluated(t.lastPoint()), t.evaluated(t.around(t.lastPoint(), t.reach))}
	change, bound := linear.at(fresh.Minus(ends[1].Point, ends[0].Point), t.reach, t.direct)
	want := fresh.Minus(ends[1].Value, ends[0].Value)
	if exceeds(kernel.Norm(fresh.Minus(change, want)), bound+ends[0].ValueError+ends[1].ValueError+grace*kernel.Norm(change)) {
		t.fail(affineLaw, "the left side is %s and the right %s", shown(want), shown(change))
	}
}
