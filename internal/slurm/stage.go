package slurm

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/internal/safefile"
)

const (
	stagePrefix  = "stage-"
	jobFile      = "job"
	resultSuffix = ".result"
)

// errDamaged marks a result that fails its checksum, and so is computed again.
var errDamaged = errors.New("the result is damaged")

// A stage is one job, divided into parts. Its folder is named after all that its results
// depend on, so those of different jobs never meet.
type stage struct {
	folder string
	key    string
	parts  int
}

func newStage(workFolder string, id Identity, job []byte, parts int) stage {
	digest := sha256.New()
	fmt.Fprintf(digest, "%q %q %d %q %d\n", id.Program, id.Settings, id.Tasks, id.Inputs, parts)
	digest.Write(job)
	key := fmt.Sprintf("%.8x", digest.Sum(nil))
	return stage{filepath.Join(workFolder, stagePrefix+key), key, parts}
}

func (s stage) create(job []byte) error {
	if err := os.MkdirAll(s.folder, 0o777); err != nil {
		return safefile.Explain(s.folder, err)
	}
	return writeAll(filepath.Join(s.folder, jobFile), job)
}

func writeAll(path string, pieces ...[]byte) error {
	return safefile.Write(path, func(w io.Writer) error {
		for _, piece := range pieces {
			if _, err := w.Write(piece); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s stage) resultPath(part int) string {
	return filepath.Join(s.folder, strconv.Itoa(part)+resultSuffix)
}

// label is the first line of a result. The result and a checksum of both follow.
func (s stage) label(part int) []byte {
	return fmt.Appendf(nil, "%s %d: result %d of %d for %s\n", folderKind, folderVersion, part, s.parts, s.key)
}

func (s stage) writeResult(part int, result []byte) error {
	label := s.label(part)
	checksum := crc32.Update(crc32.ChecksumIEEE(label), crc32.IEEETable, result)
	return writeAll(s.resultPath(part), label, result, binary.LittleEndian.AppendUint32(nil, checksum))
}

func (s stage) readResult(part int) ([]byte, error) {
	path := s.resultPath(part)
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	end := len(content) - crc32.Size
	if end <= 0 || crc32.ChecksumIEEE(content[:end]) != binary.LittleEndian.Uint32(content[end:]) {
		return nil, errDamaged
	}
	result, ours := bytes.CutPrefix(content[:end], s.label(part))
	if !ours {
		return nil, fmt.Errorf("%s is a partial result of other inputs or settings, or of another task; remove it and run the command again", path)
	}
	return result, nil
}

// finished lists the parts that have a result. One listing costs a shared file system less
// than a question about each file.
func (s stage) finished() ([]int, error) {
	entries, err := os.ReadDir(s.folder)
	var parts []int
	for _, entry := range entries {
		number, isResult := strings.CutSuffix(entry.Name(), resultSuffix)
		if part, err := strconv.Atoi(number); isResult && err == nil && 0 <= part && part < s.parts {
			parts = append(parts, part)
		}
	}
	return parts, err
}
