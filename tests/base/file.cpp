#include "base/file.hpp"

#include <iterator>

#include "support/catch.hpp"
#include "support/scratch.hpp"

using namespace ringdown;
namespace fs = std::filesystem;

TEST_CASE("a file is read up to its limit, and a failure names it and the cause") {
  const test::Scratch scratch;
  const auto path = scratch.write("deux mots é.txt", "12345");
  CHECK(readFile(path, 5) == "12345");
  CHECK_THROWS_WITH(readFile(path, 4), mentions("larger than the limit"));
  CHECK_THROWS_WITH(readFile(scratch / "absent", 9), mentions("absent: cannot read it: No such file"));
  CHECK_THROWS_WITH(readFile(scratch.folder(), 9), mentions("directory"));
}

TEST_CASE("an output that is never committed leaves the old file and nothing else") {
  const test::Scratch scratch;
  const auto path = scratch.write("out.txt", "old");
  PendingFile(path).write("new");
  CHECK(readFile(path, 9) == "old");
  CHECK(std::distance(fs::directory_iterator(scratch.folder()), {}) == 1);
}

TEST_CASE("replacing a file keeps its permissions, and a link to it") {
  const test::Scratch scratch;
  const auto path = scratch.write("out.txt", "old");
  const auto mode = fs::perms::owner_read | fs::perms::owner_write | fs::perms::group_write;
  fs::permissions(path, mode);
  fs::create_symlink(path, scratch / "link");
  writeFileAtomically(scratch / "link", "new");
  CHECK(readFile(path, 9) == "new");
  CHECK(fs::is_symlink(scratch / "link"));
  CHECK(fs::status(path).permissions() == mode);
}

TEST_CASE("creating a file never replaces one") {
  const test::Scratch scratch;
  createFile(scratch / "a", "first");
  CHECK_THROWS_WITH(createFile(scratch / "a", "second"), mentions("already exists"));
  CHECK(readFile(scratch / "a", 9) == "first");
  CHECK_THROWS_WITH(createFile(scratch / "no/folder", "x"), mentions("cannot write it"));
}
