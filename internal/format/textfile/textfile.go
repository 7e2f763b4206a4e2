// Package textfile turns an input file into plain text for the parsers. It is
// the one place that knows about compression, encodings, line ends and the
// limit on a file's size, and it holds what the parsers share: lines, words,
// numbers and errors with a position.
package textfile

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// MaxBytes is the largest input, both before and after decompression.
const MaxBytes = 1 << 30

// headBytes is how much of a file is looked at to tell what it is.
const headBytes = 4096

// Parse gives parse the text that Read returns. U+0085, U+2028 and U+2029 among ordinary
// line ends are mostly part of a cell or a remark, so they end lines only on a second try.
func Parse[T any](r io.Reader, parse func(text string) (T, error)) (T, error) {
	text, err := Read(r)
	if err != nil {
		var none T
		return none, err
	}
	parsed, err := parse(text)
	if err != nil && hasUnicodeBreak(text) && Room(float64(len(text))) == nil {
		if again, errAgain := parse(unicodeBreaks.Replace(text)); errAgain == nil {
			return again, nil
		}
	}
	return parsed, err
}

// Read returns the content of r as UTF-8, with "\n" for every line end and no
// byte-order mark. It tells gzip, bzip2, UTF-16 and UTF-32 from the content,
// and takes other bytes that are not valid UTF-8 for Windows-1252. It refuses
// input that is blank, not text, or larger than MaxBytes.
func Read(r io.Reader) (string, error) {
	return read(r, MaxBytes)
}

func read(r io.Reader, limit int64) (string, error) {
	content, err := readAll(r, fileSize(r), limit)
	if err != nil {
		return "", err
	}
	// Two layers: a compressed file is sometimes compressed again in transit.
	for layer := 0; decompressor(content) != nil; layer++ {
		if layer == 2 {
			return "", Errorf(0, 0, "the file is compressed more than twice; unpack it first")
		}
		if content, err = decompress(content, limit); err != nil {
			return "", err
		}
	}
	text, err := decode(content)
	if err != nil {
		return "", err
	}
	if strings.TrimSpace(text) == "" {
		return "", Errorf(0, 0, "the file is empty")
	}
	return text, nil
}

// fileSize returns the number of bytes that r holds, or 0 if it cannot say.
func fileSize(r io.Reader) int64 {
	switch r := r.(type) {
	case interface{ Len() int }:
		return int64(r.Len())
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// readAll reads r to its end, expecting size bytes.
func readAll(r io.Reader, size, limit int64) (string, error) {
	if size > limit {
		return "", tooLarge(limit)
	}
	var content checkedBuilder
	if err := content.grow(int(size)); err != nil {
		return "", err
	}
	if _, err := copyText(&content, r, limit); err != nil {
		return "", err
	}
	return content.text.String(), nil
}

// checkedBuilder asks for room before it grows.
type checkedBuilder struct{ text strings.Builder }

func (b *checkedBuilder) grow(more int) error {
	if b.text.Len()+more <= b.text.Cap() {
		return nil
	}
	old, size := b.text.String(), max(b.text.Len()+more, b.text.Cap()+b.text.Cap()/2)
	if err := Room(float64(size)); err != nil {
		return err
	}
	b.text.Reset()
	b.text.Grow(size)
	b.text.WriteString(old)
	return nil
}

func (b *checkedBuilder) Write(p []byte) (int, error) {
	if err := b.grow(len(p)); err != nil {
		return 0, err
	}
	return b.text.Write(p)
}

// copyText copies r to w. It gives up at the first block if that is neither
// text nor compressed, and as soon as the limit is passed.
func copyText(w io.Writer, r io.Reader, limit int64) (int64, error) {
	head, err := io.ReadAll(io.LimitReader(r, headBytes))
	if err != nil {
		return 0, err
	}
	if decompressor(string(head)) == nil {
		if err := refuseBinary(string(head)); err != nil {
			return 0, err
		}
	}
	whole := io.Reader(bytes.NewReader(head))
	if len(head) == headBytes { // a terminal must not be read again after its end
		whole = io.MultiReader(whole, r)
	}
	size, err := io.Copy(w, io.LimitReader(whole, limit+1))
	if size > limit {
		return 0, tooLarge(limit)
	}
	return size, err
}

func tooLarge(limit int64) error {
	return Errorf(0, 0, "the file holds more than the limit of %d MiB", limit>>20)
}

// decompressor returns what unpacks content, or nil if it is not compressed.
func decompressor(content string) func() (io.Reader, error) {
	switch {
	case strings.HasPrefix(content, "\x1f\x8b"):
		return func() (io.Reader, error) { return gzip.NewReader(strings.NewReader(content)) }
	case strings.HasPrefix(content, "BZh") && len(content) >= 10 && content[4:10] == "1AY&SY":
		return func() (io.Reader, error) { return bzip2.NewReader(strings.NewReader(content)), nil }
	}
	return nil
}

// decompress unpacks content. What is large is unpacked twice, first only to
// measure it, so that a small file that expands past the limit takes little memory.
func decompress(content string, limit int64) (string, error) {
	open := decompressor(content)
	r, err := open()
	if err != nil {
		return "", damaged(err)
	}
	first := cappedBuffer{room: int(limit / 32)}
	size, err := copyText(&first, r, limit)
	if err != nil {
		return "", damaged(err)
	}
	if int64(first.kept.Len()) == size {
		return first.kept.String(), nil
	}
	if r, err = open(); err != nil {
		return "", damaged(err)
	}
	return readAll(r, size, limit)
}

func damaged(err error) error {
	if _, refused := errors.AsType[*Error](err); refused {
		return err
	}
	return fmt.Errorf("the compressed file is damaged or cut off: %w", err)
}

// cappedBuffer keeps the first bytes written to it and discards the rest.
type cappedBuffer struct {
	kept bytes.Buffer
	room int
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	b.kept.Write(p[:min(len(p), b.room-b.kept.Len())])
	return len(p), nil
}
