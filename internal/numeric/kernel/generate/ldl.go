package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ldlKernels are the loops of a sparse factorization. Package sparse describes each at its twin.
func ldlKernels() {
	eliminateKernel()
	forwardKernel()
	backwardKernel()
	scatterKernel(0)
	for columns := 1; columns <= 4; columns++ {
		scatterKernel(columns)
		dotsKernel(columns)
		finishKernel(columns)
	}
}

func element(base, index reg.Register) Mem { return Mem{Base: base, Index: index, Scale: 8} }

// indexAt loads base[index + offset] of an array of int32s that are not negative.
func indexAt(base, index reg.Register, offset int) reg.GPVirtual {
	r := GP64()
	MOVLQZX(Mem{Base: base, Index: index, Scale: 4, Disp: 4 * offset}, r)
	return r
}

func parameter(name string) Mem {
	p, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return p.Addr
}

// elementOf is for an array whose address there is no register to keep.
func elementOf(name string, index reg.Register) Mem { return element(word(name), index) }

func loadOne(m Op) vec {
	r := XMM()
	VMOVSD(m, r)
	return r
}

func zeroWord() reg.GPVirtual {
	r := GP64()
	XORQ(r, r)
	return r
}

func eliminateKernel() {
	const thinEntries, entriesInRegisters = 15, 7 // the first is sparse.thinLength, less the diagonal
	avx2.function("eliminate", "(start *int32, count int, rows *int32, values *float64, targets *int32, "+
		"diagonal, reciprocal, summed, own *float64, order *int32, positive int, noise float64) (done, used int)")
	start, rows, values, targets, summed := word("start"), word("rows"), word("values"), word("targets"), word("summed")
	j, noise, one, largest := zeroWord(), loadOne(parameter("noise")), loadOne(avx2.constant(1)), loadOne(avx2.constant(math.MaxFloat64))
	abs := loadOne(avx2.bits(magnitude))

	Label("column")
	pivot, signed, sign, least := loadOne(elementOf("diagonal", j)), XMM(), word("positive"), XMM()
	DECQ(sign)
	SUBQ(indexAt(word("order"), j, 0), sign)
	SHRQ(U8(63), sign)
	SHLQ(U8(63), sign)
	VMOVQ(sign, signed)
	VXORPD(pivot, signed, signed)
	VMULSD(elementOf("own", j), noise, least)
	VUCOMISD(least, signed)
	JLS(LabelRef("done"))
	VUCOMISD(largest, signed)
	JHI(LabelRef("done"))
	reciprocal := XMM()
	VDIVSD(pivot, one, reciprocal)
	VMOVSD(reciprocal, elementOf("reciprocal", j))

	// The longest column is written out, and a shorter one leaves after its last entry.
	first, length := indexAt(start, j, 0), indexAt(start, j, 1)
	SUBQ(first, length)
	JE(LabelRef("next"))
	var column []Op
	for b := range thinEntries {
		entry := element(values, first).Offset(8 * b)
		v, l, term := loadOne(entry), XMM(), XMM()
		VMULSD(reciprocal, v, l)
		VMOVSD(l, entry)
		if column = append(column, entry); b < entriesInRegisters {
			column[b] = l
		}
		VMULSD(l, v, term)
		VANDPD(abs, term, term)
		row := indexAt(rows, first, b)
		VADDSD(element(summed, row), term, term)
		VMOVSD(term, element(summed, row))
		for a, earlier := range column {
			at := GP64()
			MOVLQZX(Mem{Base: targets, Disp: 4 * a}, at)
			target := loadOne(element(values, at))
			VFNMADD231SD(earlier, v, target)
			VMOVSD(target, element(values, at))
		}
		ADDQ(U8(4*len(column)), targets)
		DECQ(length)
		JE(LabelRef("next"))
	}

	Label("next")
	INCQ(j)
	CMPQ(j, parameter("count"))
	JL(LabelRef("column"))
	Label("done")
	SUBQ(parameter("targets"), targets)
	SHRQ(U8(2), targets)
	Store(j, Return("done"))
	Store(targets, Return("used"))
	RET()
}

func forwardKernel() {
	avx2.function("forward", "(x *float64, start *int32, count int, rows *int32, values *float64)")
	x, start, count, rows, values := word("x"), word("start"), word("count"), word("rows"), word("values")
	j, k := zeroWord(), zeroWord()
	Label("column")
	xj, end := loadOne(element(x, j)), indexAt(start, j, 1)
	CMPQ(k, end)
	JGE(LabelRef("next"))
	Label("entry")
	row := indexAt(rows, k, 0)
	target := loadOne(element(x, row))
	VFNMADD231SD(element(values, k), xj, target)
	VMOVSD(target, element(x, row))
	INCQ(k)
	CMPQ(k, end)
	JL(LabelRef("entry"))
	Label("next")
	INCQ(j)
	CMPQ(j, count)
	JL(LabelRef("column"))
	RET()
}

// backwardKernel takes a column from the bottom up, since its first row is the last to be known.
func backwardKernel() {
	avx2.function("backward", "(x *float64, start *int32, count int, rows *int32, values, reciprocal *float64)")
	x, start, j, rows, values, reciprocal := word("x"), word("start"), word("count"), word("rows"), word("values"), word("reciprocal")
	k := indexAt(start, j, 0)
	Label("column")
	DECQ(j)
	xj, first := loadOne(element(x, j)), indexAt(start, j, 0)
	VMULSD(element(reciprocal, j), xj, xj)
	CMPQ(k, first)
	JLE(LabelRef("next"))
	Label("entry")
	DECQ(k)
	VFNMADD231SD(element(values, k), loadOne(element(x, indexAt(rows, k, 0))), xj)
	CMPQ(k, first)
	JG(LabelRef("entry"))
	Label("next")
	VMOVSD(xj, element(x, j))
	TESTQ(j, j)
	JNE(LabelRef("column"))
	RET()
}

// scatterKernel emits subtractProduct for that many columns, or for 0 subtractCombination. It forms
// tiles of eight rows, and then of four, of which the last may reach past the end of a column.
func scatterKernel(columns int) {
	v := avx2
	const shared = "offsets *int32, n int, l *float64, stride int, d *float64, width int)"
	if columns == 0 {
		v.function("combination", "(target *float64, "+shared)
	} else {
		v.function(fmt.Sprint("product", columns), "(target *float64, targetStride int, "+shared)
	}
	offsets, stride, row := word("offsets"), word("stride"), zeroWord()
	targets := []reg.Register{}
	for c := range columns {
		at := indexAt(offsets, row, c)
		IMULQ(parameter("targetStride"), at)
		LEAQ(elementOf("target", at), at)
		targets = append(targets, at)
	}
	if columns == 0 {
		targets = append(targets, word("target"))
	}
	spill := AllocLocal(64 * len(targets))

	// tile leaves sums[c][part], for the rows from row on.
	tile := func(name string, parts int) (sums [][]vec) {
		for range targets {
			sums = append(sums, v.zeros(parts))
		}
		l, d, left := word("l"), word("d"), word("width")
		Label(name)
		pivot, scaled := v.broadcast(Mem{Base: d}), make([]vec, parts)
		for part := range parts {
			if at := element(l, row).Offset(32 * part); columns == 0 {
				VFMADD231PD(at, pivot, sums[0][part])
			} else {
				scaled[part] = v.mul(pivot, at)
			}
		}
		for c := range columns {
			factor := v.broadcast(Mem{Base: l, Disp: 8 * c})
			for part := range parts {
				VFMADD231PD(scaled[part], factor, sums[c][part])
			}
		}
		LEAQ(element(l, stride), l)
		ADDQ(U8(8), d)
		DECQ(left)
		JNE(LabelRef(name))
		return sums
	}
	// subtract takes whole vectors if the rows are adjacent in the target.
	subtract := func(name string, sums [][]vec, parts int) {
		rows, count := 4*parts, word("n")
		SUBQ(row, count)
		CMPQ(count, U8(rows))
		JL(LabelRef(name + "Apart"))
		MOVQ(U32(rows), count)
		first, span := indexAt(offsets, row, 0), indexAt(offsets, row, rows-1)
		SUBQ(first, span)
		CMPQ(span, U8(rows-1))
		JNE(LabelRef(name + "Apart"))
		for c, target := range targets {
			for part, sum := range sums[c] {
				at := element(target, first).Offset(32 * part)
				VMOVUPD(v.sub(at, sum), at)
			}
		}
		ADDQ(U8(rows), row)
		JMP(LabelRef("test"))

		Label(name + "Apart")
		for c := range targets {
			for part, sum := range sums[c] {
				VMOVUPD(sum, spill.Offset(64*c+32*part))
			}
		}
		next := GP64()
		LEAQ(spill, next)
		Label(name + "Row")
		at := indexAt(offsets, row, 0)
		for c, target := range targets {
			value := loadOne(element(target, at))
			VSUBSD(Mem{Base: next, Disp: 64 * c}, value, value)
			VMOVSD(value, element(target, at))
		}
		ADDQ(U8(8), next)
		INCQ(row)
		DECQ(count)
		JNE(LabelRef(name + "Row"))
		JMP(LabelRef("test"))
	}

	Label("test")
	left := word("n")
	SUBQ(row, left)
	JLE(LabelRef("done"))
	CMPQ(left, U8(4))
	JLE(LabelRef("short"))
	subtract("eight", tile("eight", 2), 2)
	Label("short")
	subtract("four", tile("four", 1), 1)
	Label("done")
	v.ret()
}

// columnsAt returns pointers to that many columns, of which the first is at base.
func columnsAt(base reg.Register, count int) []reg.Register {
	columns, stride := []reg.Register{base}, word("stride")
	for i := range count - 1 {
		next := GP64()
		LEAQ(element(columns[i], stride), next)
		columns = append(columns, next)
	}
	return columns
}

// dotsKernel loads x by halves, since gather instructions are slower on many processors.
func dotsKernel(count int) {
	v := avx2
	v.function(fmt.Sprint("dots", count), "(dst, x *float64, rows *int32, n int, l *float64, stride int)")
	x, rows, columns, sums := word("x"), word("rows"), columnsAt(word("l"), count), v.zeros(count)
	v.loop(1, func(c cursor) {
		at := func(offset int) Mem { return element(x, indexAt(rows, c.index, offset)) }
		gathered := v.register()
		overwrite(gathered, "VMOVSD", at(0), gathered.AsX())
		if !c.single {
			VMOVHPD(at(1), gathered.AsX(), gathered.AsX())
			high := loadOne(at(2))
			VMOVHPD(at(3), high, high)
			VINSERTF128(U8(1), high, gathered, gathered)
		}
		for k, column := range columns {
			VFMADD231PD(c.operand(column), gathered, sums[k])
		}
	})
	dst := word("dst")
	for k, sum := range sums {
		value := loadOne(Mem{Base: dst, Disp: 8 * k})
		VSUBSD(v.fold(VADDPD, sum).AsX(), value, value)
		VMOVSD(value, Mem{Base: dst, Disp: 8 * k})
	}
	v.ret()
}

func finishKernel(width int) {
	v := avx2
	v.function(fmt.Sprint("finish", width), "(l *float64, stride int, reciprocal, sums *float64, n int)")
	columns, reciprocal, sums, abs := columnsAt(word("l"), width), word("reciprocal"), word("sums"), v.bits(magnitude)
	square, reciprocals := make([][]vec, width), make([]vec, width)
	for k, column := range columns {
		reciprocals[k] = v.broadcast(Mem{Base: reciprocal, Disp: 8 * k})
		for c := k + 1; c < width; c++ {
			square[c] = append(square[c], v.broadcast(Mem{Base: column, Disp: 8 * c}))
		}
		ADDQ(U8(8*width), column)
	}
	v.loop(1, func(c cursor) {
		total, values := c.load(sums), make([]vec, width)
		for k, column := range columns {
			values[k] = c.load(column)
			for earlier, l := range square[k] {
				VFNMADD231PD(values[earlier], l, values[k])
			}
			l := v.mul(values[k], reciprocals[k])
			c.store(column, l)
			VMULPD(values[k], l, l)
			VANDPD(abs, l, l)
			VADDPD(l, total, total)
		}
		c.store(sums, total)
	})
	v.ret()
}
