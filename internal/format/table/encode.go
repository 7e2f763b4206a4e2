package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/visible"
)

// encode reads the rows as numbers, by the columns' kinds. It leaves out those with a missing value
// in a column where the tally saw one; without SkipMissing, such a table has been refused.
func (s *sheet) encode(columns []*column, target int) (*Data, error) {
	k := slices.IndexFunc(columns, func(c *column) bool { return c.at == target })
	features := slices.Delete(slices.Clone(columns), k, k+1)
	data := &Data{TargetName: s.nameOf(target)}
	widths := s.nameFeatures(data, features)

	rows, err := s.reserve(8 * (data.Cols + 1))
	if err != nil {
		return nil, err
	}
	data.Y = make([]float64, 0, rows)
	var labels classes
	line, gappy := 0, withGaps(columns)
	x, err := s.read(rows, data.Cols, func(values []float64, r record) ([]float64, error) {
		if r.line <= line { // a second pass begins
			data.Y, data.SkippedRows = data.Y[:0], 0
		}
		line = r.line
		if lacksAny(gappy, r) {
			data.SkippedRows++
			return values, nil
		}
		for i, c := range features {
			if c.kind != category {
				value, err := s.value(c, r)
				if err != nil {
					return nil, err
				}
				values = append(values, value)
				continue
			}
			start := len(values)
			values = append(values, make([]float64, widths[i])...)
			if at := c.levels.find(s, r.cells[c.at]).indicator; at >= 0 {
				values[start+at] = 1
			}
		}
		var y float64
		var err error
		if s.twoClasses {
			y, err = labels.add(s, r, target)
		} else {
			y, err = s.value(columns[k], r)
		}
		data.Y = append(data.Y, y)
		return values, err
	})
	data.X, data.Rows = x, len(data.Y)
	switch {
	case err != nil:
		return nil, err
	case data.Rows == 0:
		return nil, s.refuseNoRow(columns)
	case data.Cols == 0:
		return nil, textfile.Errorf(s.body.line, 0, "every feature has the same text in all rows; the table needs one that varies")
	case s.twoClasses:
		if data.Classes, err = labels.finish(data.Y, data.TargetName); err != nil {
			return nil, err
		}
	}
	if features[0].at == 0 && s.hasEmptyCorner() {
		s.warnings.Add(s.headerLine, "column 1 has no name and is used as a feature; if it numbers the rows, use --drop %s", s.position(0))
	}
	data.Warnings = slices.Concat(s.warnings.List, s.notes(data, features))
	return data, nil
}

func (s *sheet) value(c *column, r record) (float64, error) {
	if c.kind == truthValues {
		if value, ok := truthValue(r.cells[c.at]); ok {
			return value, nil
		}
	}
	return s.number(r, c.at)
}

// nameFeatures gives each level but the first its indicator, and returns how many features each column makes.
func (s *sheet) nameFeatures(data *Data, features []*column) []int {
	widths := make([]int, len(features))
	for i, c := range features {
		name := s.nameOf(c.at)
		if c.kind != category {
			data.Names, widths[i] = append(data.Names, name), 1
			continue
		}
		made := Category{Name: name}
		for _, v := range c.levels.sorted() {
			if !v.present {
				continue
			}
			if made.Levels != nil {
				v.indicator = widths[i]
				widths[i]++
				data.Names = append(data.Names, name+"="+v.text)
			}
			made.Levels = append(made.Levels, strings.Clone(v.text))
		}
		data.Categories = append(data.Categories, made)
	}
	data.Cols = len(data.Names)
	return widths
}

func (s *sheet) refuseNoRow(columns []*column) error {
	missing, err := s.aboutMissing(columns)
	if err != nil {
		return err
	}
	return textfile.Errorf(missing[0].line, missing[0].column, "%s", missing[0].cause)
}

// notes say what was made of the table, beyond reading its numbers.
func (s *sheet) notes(data *Data, features []*column) (notes []string) {
	if data.SkippedRows > 0 {
		notes = append(notes, fmt.Sprintf("left out for a missing value: %d of %s", data.SkippedRows, visible.Count(data.Rows+data.SkippedRows, "row")))
	}
	var varied, constant []Category
	for _, c := range data.Categories {
		if len(c.Levels) > 1 {
			varied = append(varied, c)
		} else {
			constant = append(constant, c)
		}
	}
	if varied != nil {
		notes = append(notes, "read as categories, with an indicator for each level but the first: "+listed(len(varied), func(k int) string {
			c := varied[k]
			return fmt.Sprintf("%s (%d levels from %s)", textfile.Quote(c.Name), len(c.Levels), textfile.Quote(c.Levels[0]))
		}))
	}
	if constant != nil {
		notes = append(notes, "left out, as the same in every row: "+listed(len(constant), func(k int) string {
			return fmt.Sprintf("%s (%s)", textfile.Quote(constant[k].Name), textfile.Quote(constant[k].Levels[0]))
		}))
	}
	for _, c := range features {
		if c.kind == category && c.levels.respelt[0] != "" {
			notes = append(notes, fmt.Sprintf("%s and %s under %s are read as one level; if they are two, use --categorical %s",
				textfile.Quote(c.levels.respelt[0]), textfile.Quote(c.levels.respelt[1]), s.title(c.at), s.selector(c.at)))
		}
	}
	return notes
}
