package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

const clean = "a,é\n1,2\n"

func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

// widened encodes text, which has no character above U+FFFF, in units of size bytes.
func widened(text string, size int, bigEndian bool) string {
	var out []byte
	for _, r := range text {
		for i := range size {
			if bigEndian {
				i = size - 1 - i
			}
			out = append(out, byte(r>>(8*i)))
		}
	}
	return string(out)
}

var savedForms = []struct{ name, content string }{
	{"clean", clean},
	{"mark", "\ufeff" + clean},
	{"marks of joined files", "\ufeffa,é\n\ufeff1,2\n"},
	{"CRLF", "a,é\r\n1,2\r\n"},
	{"CR", "a,é\r1,2\r"},
	{"CRLF converted twice", "a,é\r\r\n1,2\r\r\n"},
	{"Unicode line ends", "a,é\u20281,2\u0085"},
	{"DOS end of file", clean + "\x1a"},
	{"Windows-1252", "a,\xe9\n1,2\n"},
	{"UTF-16LE", widened("\ufeff"+clean, 2, false)},
	{"UTF-16BE", widened("\ufeff"+clean, 2, true)},
	{"UTF-16LE without a mark", widened(clean, 2, false)},
	{"UTF-16BE without a mark", widened(clean, 2, true)},
	{"UTF-32LE", widened("\ufeff"+clean, 4, false)},
	{"UTF-32BE", widened("\ufeff"+clean, 4, true)},
	{"gzip", gzipped(clean)},
	{"gzip of UTF-16", gzipped(widened(clean, 2, false))},
	{"gzip in two members", gzipped("a,é\n") + gzipped("1,2\n")},
	{"gzip twice", gzipped(gzipped(clean))},
	{"bzip2", "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xcf\x17\x63\x93\x00\x00\x03\x59\x14\x00\x10\x00\x04\x30\x00\x20\x00\x00\x20\x08\x00\x20\x00\x22\x1a\x3c\xa0\x86\x01\x04\x67\x67\x8b\xb9\x22\x9c\x28\x48\x67\x8b\xb1\xc9\x80"},
}

func TestSavedFormsGiveTheSameText(t *testing.T) {
	for _, form := range savedForms {
		got, err := Read(iotest.OneByteReader(strings.NewReader(form.content)))
		if got != clean || err != nil {
			t.Errorf("%s: got %q, %v", form.name, got, err)
		}
	}
}

func TestRepairs(t *testing.T) {
	for content, want := range map[string]string{
		"é \xe9 \x80":             "é é €", // a stray byte spoils nothing else
		"\x81 \x8d":               "\u0081 \u008d",
		"```csv\n1,2\n```\n":      "\n1,2\n",
		"a\u0085b,1\nc\u2028,2\n": "a\u0085b,1\nc\u2028,2\n", // among ordinary line ends, these are text
		"```\n1,2\n":              "```\n1,2\n",
	} {
		if got, err := Read(strings.NewReader(content)); got != want || err != nil {
			t.Errorf("%q: got %q, %v, want %q", content, got, err, want)
		}
	}
}

var refusals = []struct{ content, cause string }{
	{"", "empty"},
	{"\ufeff \r\n", "empty"},
	{gzipped(""), "empty"},
	{gzipped(clean)[:20], "cut off"},
	{"\x1f\x8b", "cut off"},
	{gzipped(gzipped(gzipped(clean))), "more than twice"},
	{widened(clean, 2, false)[:15], "cut off"},
	{"PK\x03\x04abc", "save the sheet as CSV"},
	{"1,2\n3,\x004\n", "line 2: the file is not text"},
	{strings.Repeat("1,2\n", 2000) + "\x00", "line 2001: the file is not text"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if _, err := Read(strings.NewReader(c.content)); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s: got %v, want %q", Quote(c.content), err, c.cause)
		}
	}
	if _, err := Read(iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the reader's error", err)
	}
}

// endless repeats a byte for ever, and counts how often.
type endless struct {
	value byte
	count int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.value
	}
	e.count += len(p)
	return len(p), nil
}

func TestLimit(t *testing.T) {
	const limit = 1 << 20
	full := strings.Repeat("1,2\n", limit/4)
	for _, content := range []string{full, gzipped(full)} {
		if got, err := read(strings.NewReader(content), limit); got != full || err != nil {
			t.Errorf("at the limit: got %d bytes, %v", len(got), err)
		}
	}
	for _, r := range []io.Reader{strings.NewReader(full + "1"), strings.NewReader(gzipped(full + "1")), &endless{value: '1'}} {
		if _, err := read(r, limit); err == nil || !strings.Contains(err.Error(), "limit of 1 MiB") {
			t.Errorf("past the limit: got %v", err)
		}
	}
}

func TestBinaryIsRefusedAtItsFirstBlock(t *testing.T) {
	zeros := &endless{}
	if _, err := Read(zeros); err == nil || zeros.count > headBytes {
		t.Errorf("got %v after %d bytes", err, zeros.count)
	}
}

func TestExpandingPastTheLimitTakesLittleMemory(t *testing.T) {
	const limit = 16 << 20
	packed := strings.Repeat(gzipped(strings.Repeat("1", 1<<20)), 17)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := read(strings.NewReader(packed), limit)
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > limit/4 {
		t.Errorf("got %v after allocating %d bytes", err, used)
	}
}

func TestNumberSpellings(t *testing.T) {
	for word, want := range map[string]float64{"1.": 1, ".5": .5, "+2": 2, "-.5E+1": -5, "1.5D2": 150, "−3": -3, "－１．５": -1.5, "007": 7} {
		if got, ok := Number(word); got != want || !ok {
			t.Errorf("Number(%q) = %v, %v", word, got, ok)
		}
	}
	for _, word := range []string{"", "-", ".", "e", "1e", "--1", "1.2.3", "NaN", "inf", "0x10", "1_0", "1e999", "1,5", "1 ", "3/4", "2²"} {
		if got, ok := Number(word); ok {
			t.Errorf("Number(%q) = %v", word, got)
		}
	}
}

func TestNumberRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		word := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(20)-3), 'f', random.IntN(17), 64)
		want, _ := strconv.ParseFloat(word, 64)
		if got, ok := Number(word); !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("Number(%q) = %v, want %v", word, got, want)
		}
	}
}

func TestFraction(t *testing.T) {
	for word, want := range map[string]float64{"3/4": .75, "-1/3": -1.0 / 3, "2.5": 2.5} {
		if got, ok := Fraction(word); got != want || !ok {
			t.Errorf("Fraction(%q) = %v, %v", word, got, ok)
		}
	}
	for _, word := range []string{"1/0", "0/0", "1/", "/2", "1/2/3", "1e300/1e-300"} {
		if got, ok := Fraction(word); ok {
			t.Errorf("Fraction(%q) = %v", word, got)
		}
	}
}

func TestQuoteIsShortAndInert(t *testing.T) {
	want := `"\x1b[2J\n` + strings.Repeat("é", 35) + `…"`
	if got := Quote("\x1b[2J\n" + strings.Repeat("é", 99)); got != want {
		t.Errorf("got %s", got)
	}
}

func FuzzRead(f *testing.F) {
	for _, form := range savedForms {
		f.Add(form.content)
	}
	for _, c := range refusals {
		f.Add(c.content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		text, err := read(strings.NewReader(content), 1<<20)
		if err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00\ufeff")) {
			t.Fatalf("got %q", text)
		}
	})
}

func FuzzNumber(f *testing.F) {
	for _, word := range []string{"0", "-0.0", "123456789012345", "0.1234567890123456", "1e-320", "1.", "1D2"} {
		f.Add(word)
	}
	f.Fuzz(func(t *testing.T, word string) {
		got, ok := Number(word)
		want, err := strconv.ParseFloat(word, 64)
		if isPlain(word) && (ok != (err == nil) || ok && got != want) || ok && (math.IsNaN(got) || math.IsInf(got, 0)) {
			t.Fatalf("got %v, %v; strconv has %v, %v", got, ok, want, err)
		}
	})
}

func BenchmarkReadGzip(b *testing.B) {
	for _, lines := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(lines), func(b *testing.B) {
			var text strings.Builder
			for i := range lines {
				fmt.Fprintf(&text, "%d,%.6f\r\n", i, math.Sin(float64(i)))
			}
			packed := gzipped(text.String())
			b.SetBytes(int64(text.Len()))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Read(strings.NewReader(packed)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
