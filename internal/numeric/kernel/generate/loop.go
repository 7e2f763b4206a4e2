package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A cursor is the place in the slices that one copy of a loop's body handles:
// a whole vector, or a single element of the tail.
type cursor struct {
	isa
	index  reg.Register
	part   int // which copy of an unrolled body
	single bool
}

// loop emits body for the elements [0, n), unroll vectors at a time, then one
// vector at a time, then singly. It returns the index, and ends at the label
// "done", to which the body may jump.
func (v isa) loop(unroll int, body func(c cursor)) reg.Register {
	n, index, limit := word("n"), GP64(), GP64()
	XORQ(index, index)
	stage := func(parts, step int) {
		top, end := fmt.Sprintf("by%d", step), fmt.Sprintf("after%d", step)
		if step == 1 {
			end = "done"
		}
		MOVQ(n, limit)
		ANDQ(I32(-step), limit)
		CMPQ(index, limit)
		JGE(LabelRef(end))
		Label(top)
		for part := range parts {
			body(cursor{v, index, part, step == 1})
		}
		ADDQ(U8(step), index)
		CMPQ(index, limit)
		JL(LabelRef(top))
		Label(end)
	}
	if unroll > 1 {
		stage(unroll, unroll*v.lanes)
	}
	stage(1, v.lanes)
	stage(1, 1)
	return index
}

// label makes a name unique to this copy of the body.
func (c cursor) label(name string) string {
	if c.single {
		return name + "Single"
	}
	return fmt.Sprint(name, c.part)
}

func (c cursor) address(base reg.Register) Mem {
	return Mem{Base: base, Index: c.index, Scale: 8, Disp: 8 * c.lanes * c.part}
}

// load reads the elements; in the tail the other lanes are zero.
func (c cursor) load(base reg.Register) vec {
	if !c.single {
		return c.copy(c.address(base))
	}
	r := c.register()
	overwrite(r, "VMOVSD", c.address(base), r.AsX())
	return r
}

// fill reads the elements; in the tail the other lanes repeat the first.
func (c cursor) fill(base reg.Register) vec {
	if c.single {
		return c.broadcast(c.address(base))
	}
	return c.copy(c.address(base))
}

func (c cursor) store(base reg.Register, x vec) {
	if c.single {
		VMOVSD(x.AsX(), c.address(base))
	} else {
		VMOVUPD(x, c.address(base))
	}
}

// accumulate adds x, computed from filled operands, to sum.
func (c cursor) accumulate(sum, x vec) {
	if c.single {
		low := c.register()
		overwrite(low, "VMOVQ", x.AsX(), low.AsX())
		x = low
	}
	VADDPD(x, sum, sum)
}

// operand is load for an instruction that can read memory itself.
func (c cursor) operand(base reg.Register) Op {
	if c.single {
		return c.load(base)
	}
	return c.address(base)
}

// overwrite emits an instruction that defines all of r, though its operands
// name only a part. Left to itself avo would take the rest for live since the
// start of the function, and run out of registers.
func overwrite(r vec, opcode string, operands ...Op) {
	last := len(operands) - 1
	Instruction(&ir.Instruction{Opcode: opcode, Operands: operands, Inputs: operands[:last], Outputs: []Op{r}})
}
