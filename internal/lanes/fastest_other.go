//go:build !amd64 || purego

package lanes

func fastest() kernelSet { return portable }
