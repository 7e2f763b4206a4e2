package witness

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

const (
	draws  = 100
	climbs = 3
	// finestTurn ends a climb, and mostTurns does if that is slow to come.
	finestTurn = 0x1p-14
	mostTurns  = 400
	// clearly is a ratio that needs no improving.
	clearly = 1.01
)

// A candidate has the knobs of every term, and how badly the claim fails for them.
type candidate struct {
	knobs [pattern.Slots]knobs
	ratio float64
}

func (o *objective) matrices(c *candidate) (matrices [pattern.Slots]matrix) {
	for slot, term := range o.Terms {
		if term.Kind != pattern.Absent {
			first, slope := firstPair(o.Window, pattern.Slot(slot)), 1.0
			if first.Point.Size() > 0 && first.Value.Size() > 0 {
				slope = math.Exp2(math.Round(math.Log2(o.Units.Vector(first.Value).Size() / o.Units.Vector(first.Point).Size())))
			}
			matrices[slot] = member(term, c.knobs[slot], slope)
		}
	}
	return matrices
}

func (o *objective) rate(c candidate) candidate {
	c.ratio, _ = o.worst(new(o.matrices(&c)), false)
	return c
}

// Seek looks for a problem that confirms a suspicion.
func Seek(ctx context.Context, method instances.Method, s Suspicion) *Counterexample {
	o, random := newObjective(s), rand.New(rand.NewPCG(0, 0))
	candidates := make([]candidate, draws)
	for i := range candidates {
		for slot := range pattern.Slots {
			for j := range len(knobs{}) { // a worst case is mostly at a corner of its class
				candidates[i].knobs[slot][j] = [...]float64{0, 0.5, 1, 1, float64(random.IntN(9)) / 8}[random.IntN(5)]
			}
		}
		candidates[i] = o.rate(candidates[i])
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.ratio, a.ratio) })
	for _, c := range candidates[:climbs] {
		if c = o.climb(ctx, c); c.ratio > 1 {
			c = o.loosen(c)
			if found := o.problem(o.matrices(&c)).refute(ctx, method, true, s.confirmedBy); found != nil {
				return found.shorten(ctx, method)
			}
		}
	}
	return nil
}

// climb is a compass search.
func (o *objective) climb(ctx context.Context, c candidate) candidate {
	for turn, turns := 0.25, 0; turn >= finestTurn && turns < mostTurns && c.ratio < clearly && ctx.Err() == nil; {
		before := c.ratio
		for slot := range pattern.Slots {
			for j := range len(knobs{}) {
				for _, by := range []float64{turn, -turn} {
					next := c
					if next.knobs[slot][j] = min(max(c.knobs[slot][j]+by, 0), 1); o.matrices(&next) == o.matrices(&c) {
						continue
					}
					turns++
					if next = o.rate(next); next.ratio > c.ratio+1e-10 {
						c = next
						break
					}
				}
			}
		}
		if c.ratio == before {
			turn /= 2
		}
	}
	return c
}

// loosen sets each knob to a plain value, where that keeps most of the failure.
func (o *objective) loosen(c candidate) candidate {
	enough := 1 + min(c.ratio-1, clearly-1)/2
	for slot := range pattern.Slots {
		for j := range len(knobs{}) {
			for _, plain := range []float64{0, 0.5, 1} {
				next := c
				if next.knobs[slot][j] = plain; !o.Has(slot) || next == c {
					break
				}
				if next = o.rate(next); next.ratio > enough {
					c = next
					break
				}
			}
		}
	}
	return c
}

// shorten gives each matrix and each vector as few digits as the violation can do with.
func (c *Counterexample) shorten(ctx context.Context, method instances.Method) *Counterexample {
	first := c.Violation
	excess := func(v *framework.Violation) float64 { return min((v.Left-v.Right)/v.Left, clearly-1) }
	same := func(v *framework.Violation) bool {
		return v.Condition == first.Condition && (v.Condition != framework.RelativeError || excess(v) >= excess(first)/2)
	}
	round := func(numbers func(p *Problem) []*float64) {
		for _, digits := range []int{0, 1, 2, 3, 5, 8, 13} {
			shorter := c.Problem
			for _, x := range numbers(&shorter) {
				*x, _ = strconv.ParseFloat(strconv.FormatFloat(*x, 'f', digits, 64), 64)
				*x += 0 // no −0
			}
			if shorter == c.Problem && !slices.ContainsFunc(numbers(&c.Problem), func(x *float64) bool { return *x == 0 && math.Signbit(*x) }) {
				return
			}
			if found := shorter.refute(ctx, method, first.Condition != framework.RelativeError, same); found != nil {
				c = found
				return
			}
		}
	}
	for slot := range pattern.Slots {
		round(func(p *Problem) []*float64 {
			m := &p.matrices[slot]
			return []*float64{&m[0][0], &m[0][1], &m[1][0], &m[1][1]}
		})
	}
	for i := range len(c.vectors()) {
		round(func(p *Problem) []*float64 { return []*float64{&p.vectors()[i][0], &p.vectors()[i][1]} })
	}
	return cmp.Or(c.refute(ctx, method, true, same), c)
}

func (p *Problem) vectors() []*vector {
	list := []*vector{&p.target}
	for i := range p.start {
		list = append(list, &p.start[i])
	}
	for i := range p.offsets {
		list = append(list, &p.offsets[i])
	}
	return list
}
