package space_test

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/space"
)

// A line is y = Slope·x + Intercept.
type line struct{ Slope, Intercept float64 }

// lines is the space of them.
type lines struct{}

func (lines) Dim() int               { return 2 }
func (lines) New() *line             { return new(line) }
func (lines) Copy(dst, x *line)      { *dst = *x }
func (lines) Dot(x, y *line) float64 { return x.Slope*y.Slope + x.Intercept*y.Intercept }
func (lines) Roundoff() float64      { return 0x1p-53 }

func (lines) Check(x *line) error {
	if x == nil {
		return errors.New("the line is nil")
	}
	return nil
}

func (lines) Combine(dst *line, a float64, x *line, b float64, y *line) {
	*dst = line{a*x.Slope + b*y.Slope, a*x.Intercept + b*y.Intercept}
}

func (lines) Coordinates(dst []float64, x *line)    { dst[0], dst[1] = x.Slope, x.Intercept }
func (lines) SetCoordinates(dst *line, c []float64) { *dst = line{c[0], c[1]} }

// Any type becomes a vector type by way of a Space.
func ExampleSpace() {
	var s space.Space[*line] = lines{}
	mean := s.New()
	s.Combine(mean, 0.5, &line{2, 8}, 0.5, &line{4, 0})
	fmt.Println(*mean, space.Norm(s, mean))
	// Output: {3 4} 5
}
