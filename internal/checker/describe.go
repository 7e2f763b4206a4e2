package checker

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/internal/visible"
)

// Describe names the block in which a claim was refuted, and sets its z̃ and r̃ beside
// the value that T has there.
func Describe(t *structure.Node, roundoff float64, claim *Claim, block structure.Span) string {
	var names []string
	for _, part := range t.Parts() {
		if name := t.NameOf(part.Node); block.From <= part.From && part.To <= block.To && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	where := "in " + strings.Join(names, " + ")
	if block.To-block.From < t.Dim {
		where = fmt.Sprintf("in the block of %s, coordinates %d to %d", strings.Join(names, " + "), block.From, block.To-1)
	}
	z, v := block.Of(claim.Point), block.Of(claim.Value)
	value, obstacle := newChecker(t.Dim, roundoff, Declared).nearestValue(t, claim, block)
	if obstacle != "" {
		return fmt.Sprintf("%s, z̃ = %s and r̃ = %s, but %s", where, visible.Vector(z, -1), visible.Vector(v, 6), obstacle)
	}
	miss := fresh.Minus(v, value)
	worst := floats.MaxIdx(miss)
	if least := floats.MinIdx(miss); -miss[least] > miss[worst] {
		worst = least
	}
	digits := visible.Digits(v[worst], value[worst])
	text := fmt.Sprintf("%s, z̃ = %s and r̃ = %s, but the nearest value of T there is %s",
		where, visible.Vector(z, digits), visible.Vector(v, digits), visible.Vector(value, digits))
	if len(v) > 1 {
		text += fmt.Sprintf(" (furthest in coordinate %d: %.*g against %.*g)", block.From+worst, digits, v[worst], digits, value[worst])
	}
	return text
}

// nearestValue returns a block of the element of T(z) that is nearest to v, or says why
// it cannot. A short step of the resolvent projects on the value of a set-valued term.
func (c *checker) nearestValue(t *node, claim *Claim, block span) (value []float64, obstacle string) {
	value, parts := make([]float64, t.Dim), t.Parts()
	for _, part := range parts {
		if part.SingleValued() {
			floats.Add(part.Of(value), fresh.Image(part.Apply, part.Of(claim.Point)))
		}
	}
	short := math.Sqrt(c.roundoff)
	for _, part := range parts {
		if part.SingleValued() || !overlap(part.Span, block) {
			continue
		}
		q := query{z: part.Of(claim.Point), v: fresh.Minus(part.Of(claim.Value), part.Of(value))}
		if part.Value != nil && math.IsInf(part.Value(q.z), 1) {
			return nil, "T has no value there: z̃ is outside the domain of " + t.NameOf(part.Node)
		}
		x := c.step(part.Node, short*q.naturalStep(), q.z, q.v)
		switch {
		case x.p == nil:
			return nil, "the value of " + t.NameOf(part.Node) + " there cannot be computed"
		case distance(x.p, q.z) > math.Sqrt(short)*scaleOf(q.z, nil):
			return nil, "T has no value near r̃ there: the resolvent of " + t.NameOf(part.Node) + " moves z̃ to " + visible.Vector(x.p, 6)
		}
		floats.Add(part.Of(value), x.w)
	}
	return block.Of(value), ""
}

// NotFinite names a term of T that returns a value that is not finite, at the first of
// the points at which one does, or in a forward-backward step of size λ from it. It
// returns "" if it finds none.
func NotFinite(t *structure.Node, lambda float64, points ...[]float64) string {
	isFinite := func(x []float64) bool { return numeric.FirstNotFinite(x) < 0 }
	parts := t.Parts()
	for _, z := range points {
		if !isFinite(z) {
			continue
		}
		forward := slices.Clone(z)
		for _, part := range parts {
			if at := part.Of(z); part.SingleValued() {
				value := fresh.Image(part.Apply, at)
				if !isFinite(value) {
					return fmt.Sprintf("%s returned %s at %s", t.NameOf(part.Node), visible.Vector(value, 6), visible.Vector(at, -1))
				}
				if part.Value != nil && math.IsNaN(part.Value(at)) {
					return fmt.Sprintf("the function of %s returned NaN at %s", t.NameOf(part.Node), visible.Vector(at, -1))
				}
				floats.AddScaled(part.Of(forward), -lambda, value)
			}
		}
		for _, part := range parts {
			for _, at := range [...][]float64{part.Of(forward), part.Of(z)} {
				if part.Resolve == nil || part.Skew || !isFinite(at) {
					continue
				}
				if p := fresh.Image(func(dst, x []float64) { part.Resolve(dst, lambda, x) }, at); !isFinite(p) {
					return fmt.Sprintf("the resolvent of %s returned %s at %s, with γ = %g",
						t.NameOf(part.Node), visible.Vector(p, 6), visible.Vector(at, -1), lambda)
				}
			}
		}
	}
	return ""
}

// Outside describes a point that is outside the domain of one term of T, and at which another is
// not finite although it is at the nearest point inside. It returns "" if none of the points is one.
func Outside(t *structure.Node, lambda float64, points ...[]float64) string {
	const instant = 0x1p-40 // a resolvent with so short a step is the projection on its domain
	isFinite := func(x []float64) bool { return numeric.FirstNotFinite(x) < 0 }
	parts := t.Parts()
	for _, z := range points {
		for _, evaluated := range parts {
			if !isFinite(z) || !evaluated.SingleValued() || isFinite(fresh.Image(evaluated.Apply, evaluated.Of(z))) {
				continue
			}
			for _, confining := range parts {
				if confining.SingleValued() || confining.Resolve == nil {
					continue
				}
				inside := slices.Clone(z)
				confining.Resolve(confining.Of(inside), instant*lambda, confining.Of(z))
				if isFinite(inside) && isFinite(fresh.Image(evaluated.Apply, evaluated.Of(inside))) {
					return fmt.Sprintf("%s is not finite at %s, which is outside the domain of %s",
						t.NameOf(evaluated.Node), visible.Vector(evaluated.Of(z), 6), t.NameOf(confining.Node))
				}
			}
		}
	}
	return ""
}
