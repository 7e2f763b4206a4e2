package plots

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Both axes are linear to gonum/plot, and a logarithmic one is given exponents:
// its own logarithmic scale panics at 0.

// A stepAxis is the horizontal axis, which the panels share.
type stepAxis struct {
	last        int
	logarithmic bool
}

// crowding is the ratio of step counts at which the smaller is lost on a linear axis.
const crowding = 20

// newStepAxis is logarithmic if a linear axis would crowd the shortest run, or
// most changes of μ, into its first twentieth.
func newStepAxis(runs []*Run) stepAxis {
	last, early := 2, math.MaxInt
	for _, run := range runs {
		if run.last.Step > 0 {
			last, early = max(last, run.last.Step), min(early, run.last.Step)
		}
		if n := len(run.changes); n > 2 {
			early = min(early, run.changes[n/2].step)
		}
	}
	return stepAxis{last, last/crowding > early}
}

func (a stepAxis) at(step int) float64 {
	if a.logarithmic {
		return math.Log10(float64(step))
	}
	return float64(step)
}

// column says in which of so many equal columns a step lies.
func (a stepAxis) column(step, columns int) int {
	return int(float64(columns) * a.at(step) / a.at(a.last))
}

func (a stepAxis) apply(axis *plot.Axis) {
	var ticks plot.ConstantTicks
	tick := func(step float64, labelled bool) {
		if step > float64(a.last) {
			return
		}
		t := plot.Tick{Value: a.at(int(step))}
		if labelled {
			t.Label = stepLabel(int(step))
		}
		ticks = append(ticks, t)
	}
	if a.logarithmic {
		for power := 1.0; power <= float64(a.last); power *= 10 {
			for digit := 1.0; digit < 10; digit++ {
				tick(digit*power, digit == 1)
			}
		}
	} else {
		for i, spacing := 0.0, roundSpacing(float64(a.last)); i <= mostTicks; i++ {
			tick(i*spacing, true)
		}
	}
	axis.Min, axis.Max, axis.Tick.Marker = 0, 1.02*a.at(a.last), ticks
}

func stepLabel(step int) string {
	for _, unit := range []struct {
		size   int
		symbol string
	}{{1e9, "G"}, {1e6, "M"}, {1e3, "k"}} {
		if step >= unit.size {
			return strconv.FormatFloat(float64(step)/float64(unit.size), 'g', -1, 64) + unit.symbol
		}
	}
	return strconv.Itoa(step)
}

const mostTicks = 8

// roundSpacing is the least of 1, 2, 5, 10, 20, … that cuts a span into at most mostTicks parts.
func roundSpacing(span float64) float64 {
	for power := 1.0; ; power *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if span <= mostTicks*digit*power {
				return digit * power
			}
		}
	}
}

// A valueAxis is logarithmic, with a place below the rest for exact zeros.
type valueAxis struct {
	low, high float64 // the exponents of its ends
	spacing   float64
	hasZero   bool
}

// newValueAxis fits the lines. It lets a bound fall off its lower end, since one
// that vanishes with the true residual would squeeze a computed one flat.
func newValueAxis(lines []line) valueAxis {
	a := valueAxis{low: math.Inf(1), high: math.Inf(-1)}
	for _, l := range lines {
		for _, p := range l.points {
			if p.value > 0 {
				a.high = max(a.high, math.Log10(p.value))
			}
			switch {
			case l.mayFallOff:
			case p.value == 0:
				a.hasZero = true
			default:
				a.low = min(a.low, math.Log10(p.value))
			}
		}
	}
	if math.IsInf(a.low, 1) {
		a.low, a.high = 0, max(a.high, 0)
	}
	a.low = math.Floor(a.low)
	a.high = max(math.Ceil(a.high), a.low+1)
	a.spacing = roundSpacing(a.high - a.low)
	return a
}

func (a valueAxis) at(value float64) float64 {
	if value == 0 {
		return a.low - (a.high-a.low)/mostTicks
	}
	return math.Log10(value)
}

func (a valueAxis) apply(axis *plot.Axis) {
	var ticks plot.ConstantTicks
	for exponent := a.spacing * math.Ceil(a.low/a.spacing); exponent <= a.high; exponent += a.spacing {
		label := fmt.Sprintf("1e%d", int(exponent))
		if exponent == 0 {
			label = "1"
		}
		ticks = append(ticks, plot.Tick{Value: exponent, Label: label})
	}
	margin := 0.03 * (a.high - a.low)
	axis.Min, axis.Max = a.low-margin, a.high+margin
	if a.hasZero {
		ticks, axis.Min = append(ticks, plot.Tick{Value: a.at(0), Label: "0"}), a.at(0)-margin
	}
	axis.Tick.Marker = ticks
}
