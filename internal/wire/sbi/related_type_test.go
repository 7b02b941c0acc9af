package sbi_test

import (
	"mime"
	"strings"
	"testing"

	"github.com/mmelcs/mmelcs/internal/wire/sbi"
)

// RFC 2387 wants the type parameter, and free5GC reads a body as JSON if its
// Content-Type has that media type anywhere.
func TestRelatedIsNotTakenForJSON(t *testing.T) {
	contentType, _ := new(sbi.Related).Encode()
	name, parameters, err := mime.ParseMediaType(contentType)
	if err != nil || name != "multipart/related" || parameters["type"] != sbi.ContentJSON || strings.Contains(contentType, sbi.ContentJSON) {
		t.Errorf("Content-Type is %s: %v", contentType, err)
	}
}
