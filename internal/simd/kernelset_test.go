package simd

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// CI sets FCM_EXPECT_SIMD, so that kernels cannot go untested unnoticed.
func TestExpectedKernelsRun(t *testing.T) {
	names := Names()
	t.Log("kernels under test:", names)
	for _, want := range strings.FieldsFunc(os.Getenv("FCM_EXPECT_SIMD")+",portable", func(r rune) bool { return r == ',' }) {
		if !slices.Contains(names, want) {
			t.Errorf("the %s kernels do not run here; only %v do", want, names)
		}
	}
}

func TestChoice(t *testing.T) {
	sets := []*kernelSet{{name: "portable"}, {name: "avx2"}}
	for name, want := range map[string]string{"": "avx2", "portable": "portable", "AVX2": "avx2", "avx512": "avx2"} {
		got, err := choose(sets, name)
		if got.name != want || (err != nil) != (name == "avx512") {
			t.Errorf("%q chose %s with error %v, want %s", name, got.name, err, want)
		}
	}
}

// The register allocator knows 32 vector registers, and would silently give
// an AVX2 kernel one that only AVX-512 has.
func TestAVX2KernelsNeedNoAVX512(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	headers := regexp.MustCompile(`// func \w+AVX2\(.*\n// Requires: (.*)`).FindAllSubmatch(source, -1)
	bodies := regexp.MustCompile(`(?s)TEXT ·\w+AVX2\(.*?\tRET\n`).FindAll(source, -1)
	if len(headers) == 0 || len(headers) != len(bodies) {
		t.Fatalf("found %d headers and %d bodies", len(headers), len(bodies))
	}
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|[ZK]\d+)\b|AVX512`)
	for i, body := range bodies {
		if found := wide.Find(slices.Concat(headers[i][1], body)); found != nil {
			t.Errorf("%.40s… uses %s", body, found)
		}
	}
}
