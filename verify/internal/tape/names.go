package tape

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/verify/internal/gram"
)

// Names say the vectors and the numbers of a window in the paper's notation.
type Names struct {
	// Free and Numbers name the free vectors and the free numbers. Spaces has each vector's space.
	Free, Numbers []string
	Spaces        []int
	known         []named
	// legend explains the names that the paper does not have.
	legend [][2]string
}

type named struct {
	name   string
	vector gram.Vector
}

func (n *Names) clipped() Names {
	return Names{slices.Clip(n.Free), slices.Clip(n.Numbers), slices.Clip(n.Spaces), slices.Clip(n.known), slices.Clip(n.legend)}
}

// Legend explains the names in a text that the paper does not have.
func (n *Names) Legend(text string) (lines []string) {
	for _, entry := range n.legend {
		if name := entry[0]; strings.Count(text, name) > strings.Count(text, name+"₋") {
			lines = append(lines, entry[1])
		}
	}
	return lines
}

// coin returns a new name for a point of a step, which the legend will explain.
func (n *Names) coin(age int, meaning string) (name string) {
	for i := 0; name == "" || slices.ContainsFunc(n.legend, func(entry [2]string) bool { return entry[0] == name }); i++ {
		name = string("uthe"[i%4]) + strings.Repeat("″", i/4) + ago(age)
	}
	n.legend = append(n.legend, [2]string{name, name + " is " + meaning})
	return name
}

// AddFree returns a new free vector.
func (n *Names) AddFree(name string, space int) gram.Vector {
	v := gram.Unit(len(n.Free))
	n.Free, n.Spaces, n.known = append(n.Free, name), append(n.Spaces, space), append(n.known, named{name, v})
	return v
}

func (n *Names) addNumber(name string) int {
	n.Numbers = append(n.Numbers, name)
	return len(n.Numbers) - 1
}

func (n *Names) nameOf(v gram.Vector) (name string, found bool) {
	for _, k := range n.known {
		if k.vector.Near(v) {
			return k.name, true
		}
	}
	return "", false
}

// Say writes v by its name, as a difference of two names, or else in the free vectors.
func (n *Names) Say(v gram.Vector) string {
	if name, found := n.nameOf(v); found {
		return name
	}
	if nonzero := slices.DeleteFunc(slices.Clone(v), func(c float64) bool { return c == 0 }); len(nonzero) > 2 {
		for _, k := range n.known {
			if name, found := n.nameOf(k.vector.Minus(v)); found {
				return k.name + " − " + name
			}
		}
	}
	return sum(v, n.Free)
}

// sum writes a combination of named things with six digits, and starts with a positive term if it can.
func sum(weights gram.Vector, names []string) string {
	var text strings.Builder
	negligible := 1e-13 * weights.Size()
	lead := max(slices.IndexFunc(weights, func(weight float64) bool { return weight > negligible }), 0)
	for i := range weights {
		if i == 0 {
			i = lead
		} else if i <= lead {
			i--
		}
		weight := weights[i]
		switch {
		case math.Abs(weight) <= negligible:
			continue
		case text.Len() == 0 && weight < 0:
			text.WriteString("−")
		case weight < 0:
			text.WriteString(" − ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := fmt.Sprintf("%.6g", math.Abs(weight)); size != "1" {
			text.WriteString(size + "·")
		}
		text.WriteString(names[i])
	}
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}

// Write writes a form as it stands.
func (n *Names) Write(f gram.Form) string {
	weights, names := slices.Clone(f.Numbers), slices.Clone(n.Numbers[:len(f.Numbers)])
	for _, p := range f.Products {
		name := "‖" + n.Say(p.Left) + "‖²"
		if !slices.Equal(p.Left, p.Right) {
			name = "⟨" + n.Say(p.Left) + ", " + n.Say(p.Right) + "⟩"
		}
		weights, names = append(weights, p.Weight), append(names, name)
	}
	return sum(weights, names)
}

var subscripts = strings.NewReplacer("0", "₀", "1", "₁", "2", "₂", "3", "₃", "4", "₄", "5", "₅", "6", "₆", "7", "₇", "8", "₈", "9", "₉")

func subscript(i int) string { return subscripts.Replace(fmt.Sprint(i)) }

// ago returns the subscript k − i.
func ago(i int) string {
	if i == 0 {
		return "ₖ"
	}
	return "ₖ₋" + subscript(i)
}
