package textfile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
)

// signatures are the first bytes of files that get mistaken for input.
var signatures = []struct{ prefix, cause string }{
	{"PK\x03\x04", "the file is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "the file is an Excel workbook; save the sheet as CSV"},
	{"\xfd7zXZ\x00", "the file is compressed with xz; unpack it first"},
	{"\x28\xb5\x2f\xfd", "the file is compressed with zstd; unpack it first"},
	{"%PDF-", "the file is a PDF document, not text"},
	{`{\rtf`, "the file is rich text; save it as plain text"},
}

// refuseBinary returns an error if a file that starts with head is not text.
func refuseBinary(head string) error {
	for _, s := range signatures {
		if strings.HasPrefix(head, s.prefix) {
			return Errorf(0, 0, "%s", s.cause)
		}
	}
	if wideEncoding(head) != nil {
		return nil
	}
	return refuseZeroByte(head)
}

func refuseZeroByte(text string) error {
	if at := strings.IndexByte(text, 0); at >= 0 {
		return Errorf(1+strings.Count(text[:at], "\n"), 0, "the file is not text: it holds a zero byte")
	}
	return nil
}

// wideEncoding returns the UTF-16 or UTF-32 encoding of content, or nil.
// Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
func wideEncoding(content string) encoding.Encoding {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	switch {
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case strings.HasPrefix(content, "\xff\xfe"):
		return little
	case strings.HasPrefix(content, "\xfe\xff"):
		return big
	}
	head := content[:min(len(content), headBytes)]
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch quarter := len(head) / 8; {
	case zeros[1] > quarter && zeros[1] > 8*zeros[0]:
		return little
	case zeros[0] > quarter && zeros[0] > 8*zeros[1]:
		return big
	}
	return nil
}

// decode returns content as UTF-8 with plain line ends.
func decode(content string) (string, error) {
	content, err := toUTF8(content)
	if err != nil {
		return "", err
	}
	// Files that were joined have marks in the middle.
	for _, change := range [...][2]string{{byteOrderMark, ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}} {
		if !strings.Contains(content, change[0]) {
			continue
		}
		if err := Room(float64(len(content))); err != nil {
			return "", err
		}
		content = strings.ReplaceAll(content, change[0], change[1])
	}
	content = strings.TrimRight(content, dosEndOfFile)
	if !strings.Contains(strings.TrimSpace(content), "\n") && hasUnicodeBreak(content) {
		if err := Room(float64(len(content))); err != nil {
			return "", err
		}
		content = unicodeBreaks.Replace(content)
	}
	return withoutFence(content), refuseZeroByte(content)
}

var unicodeBreaks = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

func hasUnicodeBreak(text string) bool {
	return strings.Contains(text, "\u0085") || strings.Contains(text, "\u2028") || strings.Contains(text, "\u2029")
}

func toUTF8(content string) (string, error) {
	wide := wideEncoding(content)
	if wide == nil && utf8.ValidString(content) {
		return content, nil
	}
	if err := Room(2 * float64(len(content))); err != nil {
		return "", err
	}
	if wide == nil {
		return fromCodePage(content), nil
	}
	if len(content)%2 != 0 {
		return "", Errorf(0, 0, "the file is cut off in the middle of a UTF-16 or UTF-32 character")
	}
	content, err := wide.NewDecoder().String(content)
	if err != nil {
		return "", Errorf(0, 0, "the file is not text: %v", err)
	}
	return content, nil
}

// fromCodePage reads the bytes that are not UTF-8 as Windows-1252. Digits and
// separators are the same in every Windows code page, so a wrong guess can
// change the spelling of a name but not a number.
func fromCodePage(content string) string {
	var text strings.Builder
	text.Grow(len(content) + len(content)/8)
	for content != "" {
		r, size := utf8.DecodeRuneInString(content)
		if r == utf8.RuneError && size == 1 {
			if r = charmap.Windows1252.DecodeByte(content[0]); r == utf8.RuneError {
				r = rune(content[0]) // unassigned, but different names must stay different
			}
		}
		text.WriteRune(r)
		content = content[size:]
	}
	return text.String()
}

// withoutFence removes the Markdown fence from text that was pasted with one,
// and keeps the numbers of its lines.
func withoutFence(text string) string {
	const fence = "```"
	start, end := strings.IndexByte(text, '\n'), len(strings.TrimRight(text, " \n"))-len(fence)
	if !strings.HasPrefix(text, fence) || start < 0 || end <= start || !strings.HasPrefix(text[end:], fence) {
		return text
	}
	return text[start:end]
}
