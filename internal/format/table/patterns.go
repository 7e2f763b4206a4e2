package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file finds the patterns in a row or a column by which labels differ from measurements.

func (s *sheet) valuesOf(cells []string) []float64 {
	values := make([]float64, len(cells))
	for i, cell := range cells {
		values[i], _ = s.numbers.either(cell)
	}
	return values
}

// isSequence reports whether two numbers or more rise throughout, or fall throughout.
func (s *sheet) isSequence(cells []string) bool {
	return len(cells) > 1 && isMonotone(s.valuesOf(cells))
}

// areEvenlySpaced reports whether three numbers or more go by one step, as doses or wavelengths do.
func (s *sheet) areEvenlySpaced(cells []string) bool {
	values := s.valuesOf(cells)
	for i := 2; i < len(values); i++ {
		if step := values[1] - values[0]; !(math.Abs(values[i]-values[i-1]-step) < 1e-6*math.Abs(step)) {
			return false
		}
	}
	return len(values) > 2
}

func isMonotone(values []float64) bool {
	for i := 1; i < len(values); i++ {
		if values[i] == values[i-1] || values[i] > values[i-1] != (values[1] > values[0]) {
			return false
		}
	}
	return true
}

func areYears(cells []string) bool {
	years := make([]float64, len(cells))
	for i, cell := range cells {
		year, err := strconv.Atoi(cell)
		if err != nil || year < 1700 || year > 2200 {
			return false
		}
		years[i] = float64(year)
	}
	return len(years) > 0 && isMonotone(years)
}

// countsUp reports whether cells are 0, 1, 2, … or 1, 2, 3, ….
func countsUp(cells []string) bool {
	start := 1
	if len(cells) > 0 && cells[0] == "0" {
		start = 0
	}
	for i, cell := range cells {
		if cell != strconv.Itoa(start+i) {
			return false
		}
	}
	return len(cells) > 1
}

func isWhole(cell string) bool {
	cell = strings.TrimPrefix(cell, "-")
	return cell != "" && countDigits(cell) == len(cell)
}

func allDiffer(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func recurs(cell string, others []string) bool {
	return slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(other, cell) })
}

// repeatsThroughout reports whether each of the cells occurs twice or more.
func repeatsThroughout(cells []string) bool {
	counts := map[string]int{}
	for _, cell := range cells {
		counts[strings.ToLower(cell)]++
	}
	return !slices.ContainsFunc(cells, func(cell string) bool { return counts[strings.ToLower(cell)] == 1 })
}
