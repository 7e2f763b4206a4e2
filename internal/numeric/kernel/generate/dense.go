package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowKernels work on four rows of a matrix at once, which shares the loads and
// stores of the vectors among them.
func rowKernels() {
	const (
		dots    = "a, x *float64, "
		updates = "dst, b *float64, c0, c1, c2, c3 float64, "
		shape   = "stride, n int)"
		sums    = " (s0, s1, s2, s3 float64)"
	)
	v := avx2
	v.function("dotRows", "("+dots+shape+sums)
	dot, finish := v.dotRows(2)
	v.loop(2, dot)
	finish()
	v.ret()

	v.function("addRows", "("+updates+shape)
	v.loop(2, v.addRows())
	v.ret()

	v.function("dotAndAddRows", "("+dots+updates+shape+sums)
	dot, finish = v.dotRows(2)
	add := v.addRows()
	v.loop(2, func(c cursor) {
		dot(c)
		add(c)
	})
	finish()
	v.ret()
}

// fourRows returns pointers to the rows that start at the named parameter.
func fourRows(name string) []reg.Register {
	rows, stride := []reg.Register{word(name)}, word("stride")
	for i := range 3 {
		next := GP64()
		LEAQ(Mem{Base: rows[i], Index: stride, Scale: 8}, next)
		rows = append(rows, next)
	}
	return rows
}

func (v isa) dotRows(parts int) (body func(cursor), finish func()) {
	rows, x := fourRows("a"), word("x")
	sums := make([][]vec, len(rows))
	for i := range sums {
		sums[i] = v.zeros(parts)
	}
	body = func(c cursor) {
		xi := c.load(x)
		for i, row := range rows {
			VFMADD231PD(c.operand(row), xi, sums[i][c.part])
			if c.part == 0 && !c.single {
				PREFETCHT0(c.address(row).Offset(6 * 64))
			}
		}
	}
	return body, func() {
		for i := range sums {
			result(i, v.fold(VADDPD, sums[i]...))
		}
	}
}

func (v isa) addRows() func(cursor) {
	rows, dst := fourRows("b"), word("dst")
	factors := make([]vec, len(rows))
	for i := range factors {
		factors[i] = v.scalar(fmt.Sprint("c", i))
	}
	return func(c cursor) {
		sum := c.load(dst)
		for i, row := range rows {
			VFMADD231PD(c.operand(row), factors[i], sum)
		}
		c.store(dst, sum)
	}
}

// tileKernel emits C += sign·AᵀB for a tile C of one vector's height and three
// vectors' width, which stays in registers. A and B are depth > 0 rows of
// packed panels, each three vectors wide.
func tileKernel(v isa) {
	const across = 3
	size := 8 * v.lanes
	v.function("tile", "(c *float64, stride int, a, b *float64, depth int, sign float64)")
	c, stride, a, b, depth := word("c"), word("stride"), word("a"), word("b"), word("depth")
	SHLQ(U8(3), stride)
	sums, ahead := make([][]vec, v.lanes), GP64()
	MOVQ(c, ahead)
	for i := range sums {
		sums[i] = v.zeros(across)
		for offset := 0; offset < across*size; offset += 64 {
			PREFETCHT0(Mem{Base: ahead, Disp: offset})
		}
		PREFETCHT0(Mem{Base: ahead, Disp: across*size - 8})
		ADDQ(stride, ahead)
	}

	Label("row")
	PREFETCHT0(Mem{Base: a, Disp: 16 * across * size})
	v.outerProduct(sums, a, b)
	ADDQ(U32(across*size), a)
	ADDQ(U32(across*size), b)
	DECQ(depth)
	JNE(LabelRef("row"))

	sign := v.scalar("sign")
	for i := range sums {
		for j, sum := range sums[i] {
			VFMADD213PD(Mem{Base: c, Disp: j * size}, sign, sum)
			VMOVUPD(sum, Mem{Base: c, Disp: j * size})
		}
		ADDQ(stride, c)
	}
	v.ret()
}

// productKernel emits C = AᵀB for a tile C of one vector's height, from
// depth > 0 rows of matrices that are not packed.
func productKernel(v isa, name string, across int) {
	v.function(name, "(c, a, b *float64, cStride, aStride, bStride, depth int)")
	c, a, b, depth := word("c"), word("a"), word("b"), word("depth")
	cStride, aStride, bStride := word("cStride"), word("aStride"), word("bStride")
	sums := make([][]vec, v.lanes)
	for i := range sums {
		sums[i] = v.zeros(across)
	}
	Label("row")
	v.outerProduct(sums, a, b)
	LEAQ(Mem{Base: a, Index: aStride, Scale: 8}, a)
	LEAQ(Mem{Base: b, Index: bStride, Scale: 8}, b)
	DECQ(depth)
	JNE(LabelRef("row"))
	for i := range sums {
		for j, sum := range sums[i] {
			VMOVUPD(sum, Mem{Base: c, Disp: 8 * v.lanes * j})
		}
		LEAQ(Mem{Base: c, Index: cStride, Scale: 8}, c)
	}
	v.ret()
}

// outerProduct adds aᵀb to a tile of sums, for one row a and one row b.
func (v isa) outerProduct(sums [][]vec, a, b reg.Register) {
	right := make([]vec, len(sums[0]))
	for j := range right {
		right[j] = v.copy(Mem{Base: b, Disp: 8 * v.lanes * j})
	}
	for i := range sums {
		left := v.broadcast(Mem{Base: a, Disp: 8 * i})
		for j := range right {
			VFMADD231PD(right[j], left, sums[i][j])
		}
	}
}
