// Package draw builds random matrices, functions, operators and problems with a
// planted solution, from any source of choices. The conformance kit and the
// generators for rapid share it.
//
// Numbers are small multiples of ¼, and scales are powers of 2. So a planted
// solution is exact, a singular matrix is exactly singular, and a failure is
// short to read.
package draw

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A Source returns a choice in [0, n). The smaller the choices, the simpler
// what is drawn, which is how a failure shrinks.
type Source func(n int) int

// A Tape is a recorded sequence of choices.
type Tape []int

// Record returns a random source that appends its choices to the tape.
func (t *Tape) Record(random *rand.Rand) Source {
	return func(n int) int {
		*t = append(*t, random.IntN(n))
		return (*t)[len(*t)-1]
	}
}

// Play returns a source that repeats the tape, and then chooses 0.
func (t Tape) Play() Source {
	return func(n int) int {
		if len(t) == 0 {
			return 0
		}
		choice := min(t[0], n-1)
		t = t[1:]
		return choice
	}
}

// integer returns 0, 1, −1, 2, … up to ±limit.
func (s Source) integer(limit int) float64 {
	choice := s(2*limit + 1)
	if choice%2 == 0 {
		return float64(-choice / 2)
	}
	return float64(choice/2 + 1)
}

// positive returns one of 1, ½, 2, 1½.
func (s Source) positive() float64 { return [...]float64{1, 0.5, 2, 1.5}[s(4)] }

// power returns 2^k for |k| ≤ limit.
func (s Source) power(limit int) float64 { return math.Exp2(s.integer(limit)) }

// vector has entries up to 2·scale, about a third of them 0.
func (s Source) vector(n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		if s(4) > 0 {
			x[i] = scale * s.integer(8) / 4
		}
	}
	return x
}

// units are the sizes of an operator's points and of its values.
type units struct{ point, value float64 }

func (u units) slope() float64 { return u.value / u.point }

// combine returns a·x + b·y.
func combine(a float64, x []float64, b float64, y []float64) []float64 {
	sum := make([]float64, len(x))
	for i := range sum {
		sum[i] = a*x[i] + b*y[i] + 0 // the sum turns −0 into 0
	}
	return sum
}

// must stops at a constructor that refuses valid data, which is a fault in it.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Errorf("drawing a problem: %w", err))
	}
	return value
}
