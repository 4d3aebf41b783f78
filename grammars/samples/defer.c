int first_byte(const char *path) {
  void *file = fopen(path, "rb");
  if (!file) return -1;
  defer { if (fclose(file)) report("cannot close", path); }
  return fgetc(file);
}
