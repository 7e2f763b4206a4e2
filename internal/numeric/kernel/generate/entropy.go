package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func entropyKernels(v isa) {
	v.function("exp", "(dst, x *float64, n int)")
	dst, x, exp := word("dst"), word("x"), v.exponential()
	v.loop(1, func(c cursor) { c.store(dst, exp(c.fill(x))) })
	v.ret()

	v.function("entropyStep", "(dst, x, v *float64, n int, shift, least float64) float64")
	dst, x, cost, exp := word("dst"), word("x"), word("v"), v.exponential()
	shift, least, sum := v.scalar("shift"), v.scalar("least"), v.zero()
	v.loop(1, func(c cursor) {
		y := v.mul(exp(v.sub(least, c.fill(cost))), v.add(c.fill(x), shift))
		c.store(dst, y)
		c.accumulate(sum, y)
	})
	result(0, v.fold(VADDPD, sum))
	v.ret()

	// The kernels below stop at the first vector that holds an irregular
	// number, and return how many elements they have finished.
	v.logKernel()
	v.logRatioKernel()
	v.distanceKernel()
	v.entropyTriangleKernel()
}

func (v isa) finish(index reg.Register) {
	Store(index, Return("done"))
	v.ret()
}

func (v isa) logKernel() {
	v.function("log", "(dst, x *float64, n int) (done int)")
	dst, x, l, one := word("dst"), word("x"), v.logarithm(), v.inRegister(v.constant(1))
	v.finish(v.loop(1, func(c cursor) {
		b := c.fill(x)
		l.require(b, b)
		c.store(dst, l.reduce(one, b, v.sub(b, one)).log)
	}))
}

// pairs emits a loop that hands use the ratios (toᵢ + shift)/(fromᵢ + shift).
func (v isa) pairs(use func(c cursor, r ratio)) reg.Register {
	from, to, shift, l := word("from"), word("to"), v.scalar("shift"), v.logarithm()
	return v.loop(1, func(c cursor) {
		f, t := c.fill(from), c.fill(to)
		a, b := v.add(f, shift), v.add(t, shift)
		l.require(v.min(a, b), v.add(a, b))
		use(c, l.reduce(a, b, v.sub(t, f)))
	})
}

func (v isa) logRatioKernel() {
	v.function("logRatio", "(dst, from, to *float64, n int, shift float64) (done int)")
	dst := word("dst")
	v.finish(v.pairs(func(c cursor, r ratio) { c.store(dst, r.log) }))
}

func (v isa) distanceKernel() {
	v.function("entropyDistance", "(from, to *float64, n int, shift float64) (sum float64, done int)")
	sum := v.zero()
	index := v.pairs(func(c cursor, r ratio) { c.accumulate(sum, v.distance(r)) })
	result(0, v.fold(VADDPD, sum))
	v.finish(index)
}

// entropyTriangleKernel returns growth = max |pᵢ − nᵢ|/(min(pᵢ, nᵢ) + shift), whose
// log1p is the largest log ratio: a third logarithm for the price of a division.
func (v isa) entropyTriangleKernel() {
	v.function("entropyTriangle", "(point, trial, next *float64, n int, shift float64) (before, after, growth float64, done int)")
	point, trial, next, shift := word("point"), word("trial"), word("next"), v.scalar("shift")
	l, abs, third := v.logarithm(), v.bits(magnitude), v.constant(1.0/3)
	before, after, growth := v.zero(), v.zero(), v.zero()
	index := v.loop(1, func(c cursor) {
		p, t, n := c.fill(point), c.fill(trial), c.fill(next)
		ps, ts, ns := v.add(p, shift), v.add(t, shift), v.add(n, shift)
		smaller := v.min(ps, ns)
		l.require(v.min(smaller, ts), v.add(v.add(ps, ns), ts))
		VMAXPD(v.div(v.and(v.sub(p, n), abs), smaller), growth, growth)
		fromPoint, fromNext := v.sub(t, p), v.sub(t, n)

		// Most steps move no coordinate by a third, and so have |s| ≤ 1/5 as they are.
		far, joined := c.label("far"), c.label("joined")
		v.compare(greater, v.max(v.and(fromPoint, abs), v.and(fromNext, abs)), v.mul(ts, third))
		JNE(LabelRef(far))
		c.accumulate(before, l.nearDistance(ps, ts, fromPoint))
		c.accumulate(after, l.nearDistance(ns, ts, fromNext))
		JMP(LabelRef(joined))
		Label(far)
		c.accumulate(before, v.distance(l.reduce(ps, ts, fromPoint)))
		c.accumulate(after, v.distance(l.reduce(ns, ts, fromNext)))
		Label(joined)
	})
	result(0, v.fold(VADDPD, before))
	result(1, v.fold(VADDPD, after))
	result(2, v.fold(VMAXPD, growth))
	v.finish(index)
}

// exponential loads constants and returns an emitter of exp(x) = 2ᵏ·exp(r),
// with |r| ≤ ½·log 2.
func (v isa) exponential() func(x vec) vec {
	const (
		ln2High = 0x1.62e42feep-1 // short enough that k times it is exact
		ln2Low  = math.Ln2 - ln2High
		// Adding this rounds to an integer, and leaves k plus twice the
		// exponent's bias in the low bits.
		rounder = 0x1.8p52 + 2*1023
	)
	series := make([]float64, 15) // of (exp(r) − 1 − r)/r²
	for i, factorial := 0, 1.0; i < len(series); i++ {
		factorial *= float64(i + 2)
		series[i] = 1 / factorial
	}
	polynomial := v.polynomial(append([]float64{1, 1}, economize(series, -0.35, 0.35, 10)...))
	lowest, highest := v.inRegister(v.constant(-746)), v.inRegister(v.constant(710))
	log2E, round, high, low := v.constant(math.Log2E), v.constant(rounder), v.constant(ln2High), v.constant(ln2Low)
	return func(x vec) vec {
		r := v.min(highest, v.max(lowest, x))
		biased := v.copy(round)
		VFMADD231PD(log2E, r, biased)
		k := v.sub(biased, round)
		VFNMADD231PD(high, k, r)
		VFNMADD231PD(low, k, r)
		if v.wide() {
			return v.binary(VSCALEFPD, polynomial(r), k)
		}
		// 2ᵏ is applied in two halves, as it may be out of range when the result is not.
		half := v.binary(VPSRLQ, biased, U8(1))
		rest := v.binary(VPSUBQ, biased, half)
		return v.mul(v.mul(polynomial(r), v.binary(VPSLLQ, half, U8(52))), v.binary(VPSLLQ, rest, U8(52)))
	}
}
