package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// enterRow sets k to a row's first entry and left to their number. It jumps to "done" if they are out of range.
func enterRow(start, row, k, left reg.Register, entries Op) {
	MOVQ(element(start, row), k)
	MOVQ(element(start, row).Offset(8), left)
	CMPQ(left, entries)
	JHI(LabelRef("done"))
	SUBQ(k, left)
	JCS(LabelRef("done"))
}

// sparseKernel multiplies rows of a compressed matrix by x. It checks every
// index, and returns the number of rows before the first bad one. It loads x
// by halves, since gather instructions are slower on many processors.
func sparseKernel() {
	avx2.function("sparseRows", "(dst *float64, rows int, start *int, index *int32, value *float64, entries int, x *float64, cols int) (done int)")
	dst, rows, start, index := word("dst"), word("rows"), word("start"), word("index")
	value, entries, x, cols := word("value"), word("entries"), word("x"), word("cols")
	row, k, left := GP64(), GP64(), GP64()
	element := func(offset int) Mem {
		column := GP64()
		MOVLQSX(Mem{Base: index, Index: k, Scale: 4, Disp: 4 * offset}, column)
		CMPQ(column, cols)
		JCC(LabelRef("done"))
		return Mem{Base: x, Index: column, Scale: 8}
	}
	pair := func(offset int, sum vec) {
		both := XMM()
		VMOVSD(element(offset), both)
		VMOVHPD(element(offset+1), both, both)
		VFMADD231PD(Mem{Base: value, Index: k, Scale: 8, Disp: 8 * offset}, both, sum)
	}
	XORQ(row, row)
	JMP(LabelRef("test"))

	Label("row")
	enterRow(start, row, k, left, entries)
	even, odd, last := XMM(), XMM(), XMM()
	VXORPD(even, even, even)
	VXORPD(odd, odd, odd)
	SUBQ(U8(4), left)
	JL(LabelRef("two"))

	Label("four")
	pair(0, even)
	pair(2, odd)
	ADDQ(U8(4), k)
	SUBQ(U8(4), left)
	JGE(LabelRef("four"))

	Label("two")
	TESTQ(U32(2), left)
	JE(LabelRef("one"))
	pair(0, even)
	ADDQ(U8(2), k)

	Label("one")
	TESTQ(U32(1), left)
	JE(LabelRef("store"))
	VMOVSD(element(0), last)
	VFMADD231SD(Mem{Base: value, Index: k, Scale: 8}, last, odd)

	Label("store")
	VADDPD(odd, even, even)
	VUNPCKHPD(even, even, odd)
	VADDSD(odd, even, even)
	VMOVSD(even, Mem{Base: dst, Index: row, Scale: 8})
	INCQ(row)

	Label("test")
	CMPQ(row, rows)
	JL(LabelRef("row"))
	Label("done")
	avx2.finish(row)
}

// bothKernel is sparseKernel with the transposed product, times y, added to sums in the same pass.
func bothKernel() {
	avx2.function("sparseBoth", "(dst *float64, rows int, start *int, index *int32, value *float64, entries int, "+
		"x *float64, cols int, sums, y *float64) (done int)")
	start, index, value, x, cols, sums := word("start"), word("index"), word("value"), word("x"), word("cols"), word("sums")
	dst, y, row, k, left := word("dst"), word("y"), zeroWord(), GP64(), GP64()
	even, odd, factor := XMM(), XMM(), XMM()
	entry := func(offset int, sum vec) {
		column := indexAt(index, k, offset)
		CMPQ(column, cols)
		JCC(LabelRef("done"))
		a, total := loadOne(element(value, k).Offset(8*offset)), loadOne(element(sums, column))
		VFMADD231SD(element(x, column), a, sum)
		VFMADD231SD(factor, a, total)
		VMOVSD(total, element(sums, column))
	}
	JMP(LabelRef("test"))

	Label("row")
	enterRow(start, row, k, left, parameter("entries"))
	VXORPD(even, even, even)
	VXORPD(odd, odd, odd)
	VMOVSD(element(y, row), factor)
	SUBQ(U8(2), left)
	JL(LabelRef("one"))

	Label("two")
	entry(0, even)
	entry(1, odd)
	ADDQ(U8(2), k)
	SUBQ(U8(2), left)
	JGE(LabelRef("two"))

	Label("one")
	TESTQ(U32(1), left)
	JE(LabelRef("store"))
	entry(0, even)

	Label("store")
	VADDSD(odd, even, even)
	VMOVSD(even, element(dst, row))
	INCQ(row)
	Label("test")
	CMPQ(row, parameter("rows"))
	JL(LabelRef("row"))
	Label("done")
	Store(row, Return("done"))
	RET()
}
