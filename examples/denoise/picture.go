package main

import (
	"bytes"
	"fmt"
	"image"
	"image/draw"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
)

// maxPixels keeps a run's memory to a few gigabytes.
const maxPixels = 1 << 22

// A picture holds grey levels row by row, from 0 for black to 1 for white.
type picture struct {
	rows, cols int
	levels     []float64
}

// shapes draws a disc, a square and a triangle on a ramp.
func shapes(side int) picture {
	p := picture{side, side, make([]float64, side*side)}
	for k := range p.levels {
		x, y := float64(k%side)/float64(side), float64(k/side)/float64(side)
		switch {
		case math.Hypot(x-0.33, y-0.33) < 0.22:
			p.levels[k] = 0.85
		case max(math.Abs(x-0.66), math.Abs(y-0.55)) < 0.22:
			p.levels[k] = 0.15
		case y < 0.92 && math.Abs(x-0.24) < 0.6*(y-0.64):
			p.levels[k] = 0.25
		default:
			p.levels[k] = 0.4 + 0.3*y
		}
	}
	return p
}

// withNoise adds Gaussian noise, the same on every run.
func withNoise(p picture, deviation float64) picture {
	random := rand.New(rand.NewPCG(1, 2))
	p.levels = slices.Clone(p.levels)
	for k := range p.levels {
		p.levels[k] += deviation * random.NormFloat64()
	}
	return p
}

// read turns a PNG file to grey, on white where it is transparent.
func read(path string) (picture, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return picture{}, err
	}
	if c, err := png.DecodeConfig(bytes.NewReader(data)); err == nil && c.Width > maxPixels/c.Height {
		return picture{}, fmt.Errorf("%s: %d × %d is more than %d pixels", path, c.Width, c.Height, maxPixels)
	}
	source, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return picture{}, fmt.Errorf("%s: %w", path, err)
	}
	grey := image.NewGray(source.Bounds())
	draw.Draw(grey, grey.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(grey, grey.Rect, source, grey.Rect.Min, draw.Over)
	p := picture{grey.Rect.Dy(), grey.Rect.Dx(), make([]float64, len(grey.Pix))}
	for k, level := range grey.Pix {
		p.levels[k] = float64(level) / 255
	}
	return p, nil
}

// sideBySide joins two pictures of one size, with a white gap.
func sideBySide(left, right picture) image.Image {
	const gap = 8
	both := image.NewGray(image.Rect(0, 0, 2*left.cols+gap, left.rows))
	draw.Draw(both, both.Rect, image.White, image.Point{}, draw.Src)
	for i, p := range []picture{left, right} {
		for k, level := range p.levels {
			both.Pix[both.PixOffset(i*(p.cols+gap)+k%p.cols, k/p.cols)] = uint8(math.Round(255 * min(max(level, 0), 1)))
		}
	}
	return both
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
