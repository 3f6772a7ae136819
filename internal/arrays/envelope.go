package arrays

import "fmt"

// FormatVersion is the version of the files that this program writes, and the
// newest that it reads.
const FormatVersion = 1

// MadeBy is recorded in every archive. The command sets it, before any work,
// to its version and arguments.
var MadeBy = "the fcm library"

// The arrays that every archive of ours starts with.
const (
	kindName    = "kind"
	versionName = "format_version"
	madeByName  = "made_by"
)

// Kind returns what the file says it is, such as "model", or "" for a file
// that does not say.
func (f *File) Kind() string {
	if !f.Has(versionName) {
		return ""
	}
	kind, _ := f.Text(kindName)
	return kind
}

// MadeBy returns how the file says it was made, or "".
func (f *File) MadeBy() string {
	text, _ := f.Text(madeByName)
	return text
}

// CheckVersion refuses a file from a newer program. A file without a version
// passes.
func (f *File) CheckVersion() error {
	if !f.Has(versionName) {
		return nil
	}
	version, err := f.Scalar(versionName)
	if err == nil && version > FormatVersion {
		err = fmt.Errorf("%s has format version %g, and this program reads up to version %d; install a newer fcm", f.Path, version, FormatVersion)
	}
	return err
}

// Expect refuses a file of another kind, or from a newer program.
func (f *File) Expect(kind string) error {
	if err := f.CheckVersion(); err != nil {
		return err
	}
	if _, err := f.Text(kindName); err != nil && f.Has(kindName) {
		return err
	}
	switch found := f.Kind(); found {
	case kind:
		return nil
	case "":
		return fmt.Errorf("%s is not a %s file that fcm wrote; `fcm inspect` shows what it holds", f.Path, kind)
	default:
		return fmt.Errorf("%s is a %s file, where a %s file is needed", f.Path, found, kind)
	}
}

// OpenKind opens one of our archives, which must be of the given kind.
func OpenKind(path, kind string) (*File, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	if err := f.Expect(kind); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}
