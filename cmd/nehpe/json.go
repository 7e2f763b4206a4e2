package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/visible"
)

// jsonFormat rises only if a key is removed or changes its meaning.
const jsonFormat = 1

// An object is a JSON object that keeps the order of its members.
type object []member

type member struct {
	key   string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	text := []byte{'{'}
	for i, m := range o {
		value, err := json.Marshal(m.value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, "%q:%s", m.key, value)
	}
	return append(text, '}'), nil
}

// A number is null in JSON unless it is finite.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if !numeric.Finite(float64(x)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x) + 0) // adding 0 turns −0 into 0
}

// An array is a member of the outermost object that writes its elements one by one,
// since it may be too long for the memory as text.
type array func(w *bufio.Writer)

// beginElement returns a buffer with the comma, if one is due.
func beginElement(w *bufio.Writer, position int) []byte {
	if position == 0 {
		return w.AvailableBuffer()
	}
	return append(w.AvailableBuffer(), ',')
}

func (v vector) valuesJSON(w *bufio.Writer) {
	zero := []byte("0")
	for position, place := range v.entries() {
		value := zero
		if place >= 0 && v.values[place] != 0 {
			value, _ = number(v.values[place]).MarshalJSON() // a finite number always has an encoding
		}
		_, _ = w.Write(append(beginElement(w, position), value...)) // Flush reports a failure.
	}
}

func (v vector) namesJSON(w *bufio.Writer) {
	if v.indices == nil {
		for position, name := range v.names {
			_, _ = w.Write(append(beginElement(w, position), visible.Quote(name)...))
		}
		return
	}
	first, count := span(v.indices)
	for position := range count {
		text := strconv.AppendInt(append(beginElement(w, position), '"'), int64(first+position), 10)
		_, _ = w.Write(append(text, '"'))
	}
}

// list is [] in JSON where a nil slice would be null.
func list[T any](items []T) []T { return append([]T{}, items...) }

// printJSON prints the members, after the format's version, in one line.
func (c *console) printJSON(members object) error {
	members = append(object{{"format", jsonFormat}}, members...)
	texts := make([]string, len(members)) // first, so that a failure prints nothing
	for i, m := range members {
		if _, isArray := m.value.(array); !isArray {
			text, err := json.Marshal(m.value)
			if err != nil {
				return err
			}
			texts[i] = visible.JSON(text)
		}
	}
	w, before := bufio.NewWriterSize(c.out, 1<<16), "{"
	for i, m := range members {
		fmt.Fprintf(w, "%s%q:%s", before, m.key, texts[i])
		if elements, isArray := m.value.(array); isArray {
			fmt.Fprint(w, "[")
			elements(w)
			fmt.Fprint(w, "]")
		}
		before = ","
	}
	fmt.Fprintln(w, "}")
	return outputFailure(w.Flush())
}

// brief has the members that do not grow with the problem.
func (a *answer) brief() object {
	o := object{
		{"status", a.status()}, {"objective", number(a.objective.value)}, {"gap", number(a.gap)},
		{"instance", a.instance}, {"schedule", a.Schedule},
		{"steps", a.Steps}, {"verified_steps", a.Verified}, {"cycles", a.Cycles}, {"seconds", a.Elapsed.Seconds()},
		{"certificate", object{
			{"residual", number(a.Certificate.Residual)}, {"epsilon", number(a.Certificate.Epsilon)},
			{"inclusion", a.Certificate.Inclusion.String()}, {"rounding", number(a.Certificate.Rounding)},
			{"point_rounding", number(a.Certificate.PointRounding)}, {"epsilon_rounding", number(a.Certificate.EpsilonRounding)},
			{"space_residual", number(a.Certificate.SpaceResidual)},
		}},
	}
	if a.audited {
		o = append(o, member{"proved_steps", a.proved})
	}
	if detail := a.detail(); detail != "" {
		o = append(o, member{"detail", detail})
	}
	for _, figures := range [][]figure{a.figures, a.checks} {
		for _, f := range figures {
			o = append(o, member{f.key, number(f.value)})
		}
	}
	return o
}

func (r *report) json() object {
	o := r.lead.brief()
	for _, v := range r.lead.vectors {
		o = append(o, member{v.key, array(v.valuesJSON)})
		if v.namesKey != "" {
			o = append(o, member{v.namesKey, array(v.namesJSON)})
		}
	}
	o = append(o, r.lead.extra...)
	o = append(o, member{"warnings", list(r.warnings)})
	if r.compared {
		runs := make([]object, len(r.answers))
		for i := range r.answers {
			runs[i] = r.answers[i].brief()
		}
		o = append(o, member{"runs", runs})
	}
	return o
}
