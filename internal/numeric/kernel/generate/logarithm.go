package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A logarithm emits log(b/a) = k·log 2 + 2·atanh(s), where s = (b − 2ᵏa)/(b + 2ᵏa).
// The integer k comes from the difference of the bit patterns, which leaves
// |s| ≤ 1/5. The ratio itself is never formed: it could overflow, and near 1 it
// has lost the digits that matter.
type logarithm struct {
	isa
	tail                                 func(z vec) vec
	tiny, huge, half, exponent, ln2, two Op
}

func (v isa) logarithm() logarithm {
	series := make([]float64, 14) // of (2·atanh(s)/s − 2)/z, in z = s²
	for i := range series {
		series[i] = 2 / float64(2*i+3)
	}
	ln2 := math.Ln2
	if v.wide() {
		ln2 *= 0x1p-52 // k is converted without a shift
	}
	return logarithm{
		isa:  v,
		tail: v.polynomial(economize(series, 0, 0.04, 8)),
		tiny: v.constant(0x1p-1021), huge: v.constant(0x1p1000),
		half: v.bits(1 << 51), exponent: v.bits(0xfff << 52),
		ln2: v.constant(ln2), two: v.constant(2),
	}
}

// require leaves the loop unless the operands are regular: positive, and far
// enough from the ends of the range that 2ᵏa is normal. A NaN shows in total.
func (l logarithm) require(least, total vec) {
	l.compare(less, least, l.tiny)
	JNE(LabelRef("done"))
	l.compare(greater, total, l.huge)
	JNE(LabelRef("done"))
}

// Predicates of VCMPPD.
const (
	less      = 1
	unordered = 3
	greater   = 6 // or unordered
)

// compare clears the zero flag if the predicate holds in any lane.
func (v isa) compare(predicate U8, a vec, b Op) {
	if v.wide() {
		mask := K()
		VCMPPD(predicate, b, a, mask)
		KORTESTB(mask, mask)
		return
	}
	mask := v.register()
	VCMPPD(predicate, b, a, mask)
	VTESTPD(mask, mask)
}

// A ratio is a reduced b/a.
type ratio struct {
	b, difference vec
	s, tail, log  vec // 2·atanh(s) = s·(2 + tail)
	near          Op  // the lanes where k = 0
}

// reduce takes difference = b − a from the caller, who has it from before the
// shift was added.
func (l logarithm) reduce(a, b, difference vec) ratio {
	r := ratio{b: b, difference: difference}
	power := l.and(l.binary(VPADDQ, l.binary(VPSUBQ, b, a), l.half), l.exponent) // k·2⁵²
	scaled := l.binary(VPADDQ, a, power)
	var k vec
	if l.wide() {
		r.near, k = K(), l.register()
		VPTESTNMQ(power, power, r.near)
		VCVTQQ2PD(power, k)
	} else {
		r.near = l.binary(VPCMPEQQ, scaled, a)
		const offset = 0x1p52 + 2048 // its low bits flip the sign of the 12-bit k
		k = l.sub(l.binary(VXORPD, l.binary(VPSRLQ, power, U8(52)), l.constant(offset)), l.constant(offset))
	}
	r.s = l.div(l.choose(r.near, difference, l.sub(b, scaled)), l.add(b, scaled))
	z := l.mul(r.s, r.s)
	r.tail = l.mul(l.tail(z), z)
	r.log = l.mul(r.s, l.add(r.tail, l.two))
	VFMADD231PD(l.ln2, k, r.log)
	return r
}

// distance emits b·log(b/a) − (b − a). Where k = 0 that is s·(b − a + b·tail),
// in which nothing cancels.
func (v isa) distance(r ratio) vec {
	VFMADD213PD(r.difference, r.b, r.tail)
	VFMSUB213PD(r.difference, r.b, r.log)
	return v.choose(r.near, v.mul(r.s, r.tail), r.log)
}

// nearDistance is distance for operands that need no reduction.
func (l logarithm) nearDistance(a, b, difference vec) vec {
	s := l.div(difference, l.add(a, b))
	z := l.mul(s, s)
	tail := l.tail(z)
	VFMADD213PD(difference, l.mul(b, z), tail)
	return l.mul(s, tail)
}

func (v isa) choose(mask Op, yes, no vec) vec {
	r := v.register()
	if v.wide() {
		overwrite(r, "VBLENDMPD", yes, no, mask, r)
	} else {
		VBLENDVPD(mask, yes, no, r)
	}
	return r
}
