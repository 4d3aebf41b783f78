// The cache gives back what was stored, or else nothing: never damaged code, nor another user's.
#include "api/code_cache.h"

#include <sys/stat.h>
#include <unistd.h>

#include <thread>

#include "api/fixture.h"

namespace sevm::test {
namespace {

using api::CodeCache;
using api::CompiledUnit;

constexpr uid_t kOtherUser = 65534;

/// Every field differs from every other. `mark` tells units apart.
CompiledUnit unit(uint32_t mark = 1) {
  return {.image = {.size = mark,
                    .segments = {{0, 1, {0xC3, 0x90, 0x00}}, {4096, 0, {}}},
                    .enter = 2,
                    .leave = 3,
                    .rows = 4,
                    .chains = {5, 6},
                    .scanners = {7}},
          .manifest = {.kinds = {{8}, {}},
                       .modes = {{17}},
                       .states = {{9, 10}},
                       .sites = {{11}, {12}},
                       .rules = {13},
                       .state_modes = {14},
                       .cells = {15, vm::Manifest::kNone},
                       .resumes = {16}}};
}

/// A field that is added to a unit stops this from compiling, until it is compared too.
auto fields(const CompiledUnit& unit) {
  const auto& [size, segments, enter, leave, rows, chains, scanners] = unit.image;
  const auto& [kinds, modes, states, sites, rules, state_modes, cells, resumes] = unit.manifest;
  std::vector<std::tuple<uint32_t, uint32_t, std::vector<uint8_t>>> parts;
  for (const auto& [offset, executable, bytes] : segments)
    parts.emplace_back(offset, executable, bytes);
  return std::tuple(size, parts, enter, leave, rows, chains, scanners, kinds, modes, states, sites,
                    rules, state_modes, cells, resumes);
}

class Cache : public InFolder {
 protected:
  CodeCache cache() const { return CodeCache(cache_folder()); }

  /// The mark of the unit under `key`; 0 for a miss.
  uint32_t found(const std::string& key = "key") const {
    const std::optional<CompiledUnit> loaded = cache().load(key);
    return loaded ? loaded->image.size : 0;
  }
  fs::path stored() const {
    cache().store("key", unit());
    EXPECT_EQ(found(), 1);
    return cached_file();
  }
};

TEST_F(Cache, GivesBackEveryField) {
  EXPECT_EQ(found(), 0);
  stored();
  EXPECT_EQ(fields(cache().load("key").value()), fields(unit()));
}

TEST_F(Cache, KeepsKeysApart) {
  const std::vector<std::string> keys = {
      "", "a", "b", "ab", std::string("a\0", 2), std::string(100'000, 'a')};
  for (uint32_t i = 0; i < keys.size(); ++i) cache().store(keys[i], unit(i + 1));
  for (uint32_t i = 0; i < keys.size(); ++i) EXPECT_EQ(found(keys[i]), i + 1);
  EXPECT_EQ(found("c"), 0);
}

TEST_F(Cache, MissesAFileThatHoldsAnotherKey) {
  for (const char* other : {"kez", "ke", "key2"}) {
    cache().store(other, unit(2));
    const std::string bytes = contents(cached_file());
    fs::remove_all(cache_folder());
    overwrite(stored(), bytes);
    EXPECT_EQ(found(), 0) << other;
    fs::remove_all(cache_folder());
  }
}

TEST_F(Cache, MissesAFileWithAnyByteChanged) {
  const fs::path file = stored();
  const std::string good = contents(file);
  for (size_t i = 0; i < good.size(); ++i) {
    std::string bad = good;
    bad[i] = static_cast<char>(bad[i] ^ 1 << i % 8);
    overwrite(file, bad);
    EXPECT_EQ(found(), 0) << i;
  }
}

TEST_F(Cache, MissesAFileOfAnyOtherLengthAndReplacesIt) {
  const fs::path file = stored();
  const std::string good = contents(file);
  for (size_t size = 0; size < good.size() + 16; ++size) {
    overwrite(file, (good + std::string(16, '\0')).substr(0, size));
    EXPECT_EQ(found(), size == good.size() ? 1 : 0) << size;
  }
  EXPECT_EQ(stored(), file);
}

TEST_F(Cache, IsPrivateWhateverTheUmask) {
  const mode_t before = umask(0);
  const fs::path file = stored();
  umask(before);
  EXPECT_EQ(fs::status(cache_folder()).permissions(), fs::perms::owner_all);
  EXPECT_EQ(fs::status(file).permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(Cache, MissesWhatOthersCanWriteTo) {
  for (const fs::path& path : {stored(), cache_folder()}) {
    for (const fs::perms permission : {fs::perms::group_write, fs::perms::others_write}) {
      fs::permissions(path, permission, fs::perm_options::add);
      EXPECT_EQ(found(), 0) << path;
      fs::permissions(path, permission, fs::perm_options::remove);
      EXPECT_EQ(found(), 1) << path;
    }
  }
}

TEST_F(Cache, StoresNothingInAFolderThatOthersCanWriteTo) {
  fs::create_directory(cache_folder());
  fs::permissions(cache_folder(), fs::perms::all);
  cache().store("key", unit());
  EXPECT_TRUE(cached_files().empty());
}

TEST_F(Cache, LeavesAloneWhatBelongsToAnotherUser) {
  const fs::path file = stored();
  if (geteuid() != 0 || chown(file.c_str(), kOtherUser, -1) != 0) GTEST_SKIP() << "it needs root";
  EXPECT_EQ(found(), 0);
  stored();
  ASSERT_EQ(chown(cache_folder().c_str(), kOtherUser, -1), 0);
  EXPECT_EQ(found(), 0);
  cache().store("other", unit());
  EXPECT_EQ(cached_file(), file);
}

TEST_F(Cache, NeitherReadsNorWritesThroughALinkToAFile) {
  const fs::path file = stored();
  const fs::path target = folder() / "target";
  const std::string bytes = contents(file);
  fs::rename(file, target);
  fs::create_symlink(target, file);
  EXPECT_EQ(found(), 0);
  cache().store("key", unit(2));
  EXPECT_EQ(found(), 2);
  EXPECT_EQ(contents(target), bytes);
}

TEST_F(Cache, JudgesALinkedFolderByItsTarget) {
  fs::create_directory(folder() / "target");
  fs::permissions(folder() / "target", fs::perms::owner_all);
  fs::create_directory_symlink("target", cache_folder());
  stored();
  fs::permissions(folder() / "target", fs::perms::all);
  EXPECT_EQ(found(), 0);
}

TEST_F(Cache, MissesAPipeOrAFolderInPlaceOfAFile) {
  const fs::path file = stored();
  fs::remove(file);
  ASSERT_EQ(mkfifo(file.c_str(), S_IRUSR | S_IWUSR), 0);
  EXPECT_EQ(found(), 0);
  fs::remove(file);
  fs::create_directory(file);
  cache().store("key", unit());
  EXPECT_EQ(found(), 0);
  EXPECT_EQ(cached_file(), file) << "a draft was left behind";
}

TEST_F(Cache, DoesWithoutAFolderThatCannotBeMade) {
  overwrite(folder() / "file", "mine");
  for (const fs::path& path : {fs::path(), folder() / "file", folder() / "file/below"}) {
    CodeCache(path).store("key", unit());
    EXPECT_FALSE(CodeCache(path).load("key")) << path;
  }
  EXPECT_EQ(contents(folder() / "file"), "mine");
}

TEST_F(Cache, StillReadsAFolderThatItCannotWriteTo) {
  // Root can write anywhere, so it takes the part of an ordinary user.
  const bool root = geteuid() == 0;
  if (root && (chown(folder().c_str(), kOtherUser, -1) != 0 || seteuid(kOtherUser) != 0)) {
    GTEST_SKIP() << "there is no ordinary user";
  }
  std::error_code error;
  cache().store("key", unit());
  fs::permissions(cache_folder(), fs::perms::owner_read | fs::perms::owner_exec, error);
  cache().store("other", unit(2));
  EXPECT_EQ(found(), 1);
  EXPECT_EQ(found("other"), 0);
  fs::permissions(cache_folder(), fs::perms::owner_all, error);
  ASSERT_TRUE(!root || seteuid(0) == 0);
  EXPECT_EQ(cached_files().size(), 1);
}

TEST_F(Cache, MakesTheFoldersAboveIt) {
  for (const char* below : {"a/b/c", "d/e/"}) {
    const CodeCache deep(folder() / below);
    deep.store("key", unit());
    EXPECT_TRUE(deep.load("key")) << below;
  }
}

TEST_F(Cache, DropsWhatWasUsedLongestAgoAndNothingThatIsNotItsOwn) {
  const CodeCache bounded(cache_folder(), 3 * fs::file_size(stored()));
  overwrite(cache_folder() / "notes", std::string(10'000, 'x'));
  const auto an_hour_passes = [&] {
    for (const fs::path& file : cached_files()) {
      fs::last_write_time(file, fs::last_write_time(file) - std::chrono::hours(1));
    }
  };
  for (const char* key : {"two", "six"}) {
    an_hour_passes();
    bounded.store(key, unit());
  }
  an_hour_passes();
  EXPECT_EQ(found("key"), 1);
  bounded.store("ten", unit());
  EXPECT_EQ(found("two"), 0);
  for (const char* key : {"key", "six", "ten"}) EXPECT_EQ(found(key), 1) << key;
  EXPECT_EQ(cached_files().size(), 4);
  EXPECT_TRUE(fs::exists(cache_folder() / "notes"));
}

TEST_F(Cache, KeepsNoFileLargerThanItsBound) {
  CodeCache(cache_folder(), 10).store("key", unit());
  EXPECT_TRUE(cached_files().empty());
}

TEST_F(Cache, NeverShowsAFileHalfWritten) {
  stored();
  const auto write = [&](uint32_t mark) {
    for (int i = 0; i < 100; ++i) cache().store("key", unit(mark));
  };
  {
    const std::jthread first(write, 2);
    const std::jthread second(write, 3);
    for (int i = 0; i < 500; ++i) ASSERT_NE(found(), 0);
  }
  EXPECT_EQ(cached_files().size(), 1);
}

}  // namespace
}  // namespace sevm::test
