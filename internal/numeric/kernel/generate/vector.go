package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	unroll    = 4
	magnitude = 1<<63 - 1 // every bit but the sign
)

// vectorKernels are limited by memory, so AVX-512 would add nothing.
func vectorKernels() {
	v := avx2
	v.dot("dot", "")
	v.dot("weightedDot", "weights, ")
	v.triangle("triangle", false, false)
	v.triangle("pulledTriangle", false, true)
	v.triangle("weightedTriangle", true, false)
	v.triangle("weightedPulledTriangle", true, true)
	v.elementwise()
	v.sum("sum", false)
	v.sum("sumAbs", true)
	v.extreme("max", VMAXPD, math.Inf(-1), false)
	v.extreme("min", VMINPD, math.Inf(1), false)
	v.extreme("maxAbs", VMAXPD, 0, true)
}

func (v isa) dot(name, weights string) {
	v.function(name, "("+weights+"x, y *float64, n int) float64")
	x, y, sums := word("x"), word("y"), v.zeros(unroll)
	var w reg.Register
	if weights != "" {
		w = word("weights")
	}
	v.loop(unroll, func(c cursor) {
		left := c.load(x)
		if w != nil {
			left = v.mul(c.load(w), left)
		}
		VFMADD231PD(c.load(y), left, sums[c.part])
	})
	result(0, v.fold(VADDPD, sums...))
	v.ret()
}

func (v isa) triangle(name string, weighted, pulled bool) {
	parameters := "point, trial, next *float64, n int"
	if weighted {
		parameters = "weights, " + parameters
	}
	if pulled {
		parameters += ", anchor *float64, pull float64"
	}
	v.function(name, "("+parameters+") (before, after, moved, shifted, size float64)")
	point, trial, next := word("point"), word("trial"), word("next")
	var weights, anchor reg.Register
	var pull vec
	if weighted {
		weights = word("weights")
	}
	parts, sides := 2, 4
	if pulled {
		anchor, pull = word("anchor"), v.scalar("pull")
		parts, sides = 1, 5 // two sets of five sums would not fit in the registers
	}
	sums := make([][]vec, sides)
	for i := range sums {
		sums[i] = v.zeros(parts)
	}
	v.loop(parts, func(c cursor) {
		square := func(side int, x vec) {
			scaled := x
			if weighted {
				scaled = v.mul(c.load(weights), x)
			}
			VFMADD231PD(x, scaled, sums[side][c.part])
		}
		p, t, n := c.load(point), c.load(trial), c.load(next)
		square(0, v.sub(t, p))
		square(1, v.sub(t, n))
		square(3, p)
		moved := v.sub(p, n)
		square(2, moved)
		if pulled {
			square(4, v.sub(moved, v.mul(pull, v.sub(t, c.load(anchor)))))
		}
	})
	totals := make([]vec, sides)
	for i := range totals {
		totals[i] = v.fold(VADDPD, sums[i]...)
	}
	shifted := totals[2]
	if pulled {
		shifted = totals[4]
	}
	for i, total := range []vec{totals[0], totals[1], totals[2], shifted, totals[3]} {
		result(i, total)
	}
	v.ret()
}

func (v isa) elementwise() {
	each := func(value func(c cursor) vec) {
		dst := word("dst")
		v.loop(unroll, func(c cursor) { c.store(dst, value(c)) })
		v.ret()
	}

	// Not fused, so that a·x − a·x is zero.
	v.function("combine", "(dst, x, y *float64, n int, a, b float64)")
	x, y, a, b := word("x"), word("y"), v.scalar("a"), v.scalar("b")
	each(func(c cursor) vec { return v.add(v.mul(a, c.load(x)), v.mul(b, c.load(y))) })

	v.function("multiply", "(dst, x, y *float64, n int)")
	x, y = word("x"), word("y")
	each(func(c cursor) vec { return v.mul(c.load(x), c.load(y)) })

	v.function("softThreshold", "(dst, x *float64, n int, threshold float64)")
	x, above := word("x"), v.scalar("threshold")
	below := v.sub(v.zero(), above)
	each(func(c cursor) vec {
		xi := c.load(x)
		return v.sub(xi, v.min(above, v.max(below, xi)))
	})

	v.function("clamp", "(dst, x, lower, upper *float64, n int)")
	x, lower, upper := word("x"), word("lower"), word("upper")
	each(func(c cursor) vec { return v.min(c.load(upper), v.max(c.load(lower), c.load(x))) })
}

func (v isa) sum(name string, absolute bool) {
	v.function(name, "(x *float64, n int) float64")
	x, sums := word("x"), v.zeros(unroll)
	v.loop(unroll, func(c cursor) {
		xi := c.load(x)
		if absolute {
			xi = v.and(xi, v.bits(magnitude))
		}
		VADDPD(xi, sums[c.part], sums[c.part])
	})
	result(0, v.fold(VADDPD, sums...))
	v.ret()
}

func (v isa) extreme(name string, instruction func(...Op), empty float64, absolute bool) {
	v.function(name, "(x *float64, n int) float64")
	x, best, nan := word("x"), make([]vec, unroll), v.zeros(unroll)
	for i := range best {
		best[i] = v.copy(v.constant(empty))
	}
	v.loop(unroll, func(c cursor) {
		xi := c.fill(x)
		if absolute {
			xi = v.and(xi, v.bits(magnitude))
		}
		instruction(best[c.part], xi, best[c.part])
		VCMPPD(U8(unordered), xi, xi, xi)
		VORPD(xi, nan[c.part], nan[c.part])
	})
	// A true comparison sets every bit, which is a NaN.
	result(0, v.binary(VORPD, v.fold(instruction, best...), v.fold(VORPD, nan...)))
	v.ret()
}
