package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// An isa emits float64 arithmetic at one vector width. Its methods take
// operands in the order of the mathematics and return a fresh register.
type isa struct {
	name  string
	lanes int
}

var (
	avx2   = isa{"AVX2", 4}
	avx512 = isa{"AVX512", 8}
)

type vec = reg.VecVirtual

func (v isa) wide() bool { return v == avx512 }

func (v isa) function(name, signature string) {
	TEXT(name+v.name, NOSPLIT, "func"+signature)
	Pragma("noescape")
	declarations = append(declarations, "func "+name+v.name+signature)
}

func (v isa) ret() {
	VZEROUPPER()
	RET()
}

func (v isa) register() vec {
	if v.wide() {
		return ZMM()
	}
	return YMM()
}

func (v isa) zero() vec {
	r := v.register()
	VXORPD(r, r, r)
	return r
}

func (v isa) zeros(n int) []vec {
	r := make([]vec, n)
	for i := range r {
		r[i] = v.zero()
	}
	return r
}

func (v isa) copy(x Op) vec {
	r := v.register()
	VMOVUPD(x, r)
	return r
}

func (v isa) inRegister(x Op) vec {
	if r, ok := x.(vec); ok {
		return r
	}
	return v.copy(x)
}

func (v isa) broadcast(m Mem) vec {
	r := v.register()
	VBROADCASTSD(m, r)
	return r
}

// word loads an integer or pointer parameter.
func word(name string) reg.Register { return Load(Param(name), GP64()) }

// scalar loads a float64 parameter into every lane.
func (v isa) scalar(name string) vec {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return v.broadcast(p.Addr)
}

// result returns the low lane of x as the i-th result.
func result(i int, x vec) {
	p, err := ReturnIndex(i).Resolve()
	if err != nil {
		panic(err)
	}
	VMOVSD(x.AsX(), p.Addr)
}

var constants = map[uint64]Mem{}

// bits returns a constant, and must be called outside loops. AVX-512 has
// registers to spare for it; AVX2 reads it from memory.
func (v isa) bits(b uint64) Op {
	m, ok := constants[b]
	if !ok {
		m = GLOBL(fmt.Sprintf("c%016x", b), RODATA|NOPTR)
		for i := range avx2.lanes {
			DATA(8*i, U64(b))
		}
		constants[b] = m
	}
	if v.wide() {
		return v.broadcast(m)
	}
	return m
}

func (v isa) constant(x float64) Op { return v.bits(math.Float64bits(x)) }

func (v isa) binary(instruction func(...Op), a, b Op) vec {
	r := v.register()
	instruction(b, v.inRegister(a), r)
	return r
}

func (v isa) add(a, b Op) vec { return v.binary(VADDPD, a, b) }
func (v isa) sub(a, b Op) vec { return v.binary(VSUBPD, a, b) }
func (v isa) mul(a, b Op) vec { return v.binary(VMULPD, a, b) }
func (v isa) div(a, b Op) vec { return v.binary(VDIVPD, a, b) }
func (v isa) and(a, b Op) vec { return v.binary(VANDPD, a, b) }

// max and min return b if either operand is NaN.
func (v isa) max(a, b Op) vec { return v.binary(VMAXPD, a, b) }
func (v isa) min(a, b Op) vec { return v.binary(VMINPD, a, b) }

// fold combines all lanes of all parts into the low lane of the first.
func (v isa) fold(instruction func(...Op), parts ...vec) vec {
	for len(parts) > 1 {
		half := len(parts) / 2
		for i := range half {
			instruction(parts[half+i], parts[i], parts[i])
		}
		parts = parts[:half]
	}
	x, t := parts[0], v.register()
	if v.wide() {
		VEXTRACTF64X4(U8(1), x, t.AsY())
		instruction(t.AsY(), x.AsY(), x.AsY())
		VEXTRACTF64X2(U8(1), x.AsY(), t.AsX())
	} else {
		VEXTRACTF128(U8(1), x, t.AsX())
	}
	instruction(t.AsX(), x.AsX(), x.AsX())
	VUNPCKHPD(x.AsX(), x.AsX(), t.AsX())
	instruction(t.AsX(), x.AsX(), x.AsX())
	return x
}
