package output

import (
	"bytes"
	"image"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailureLeavesTheEarlierPicture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "picture.png")
	if err := PNG(path, image.NewGray(image.Rect(0, 0, 2, 2))); err != nil {
		t.Fatal(err)
	}
	before, _ := os.ReadFile(path)
	if err := PNG(path, &image.Gray{}); err == nil {
		t.Error("a picture with no pixels was written")
	}
	if after, _ := os.ReadFile(path); len(before) == 0 || !bytes.Equal(before, after) {
		t.Errorf("the file had %d bytes, and now has %d", len(before), len(after))
	}
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("the folder holds %v", files)
	}
}
