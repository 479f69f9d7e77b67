# Copy this to .github/workflows/keel.yml, and set the variable KEEL_GIT_URL of the repository to where you get Keel from.
name: Keel
on: [push, pull_request]

permissions:
  contents: read

jobs:
  keel:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2   # the merge commit, and the branch that it goes into
      - run: sudo apt-get update && sudo apt-get install -y cmake libz3-dev pkg-config
      - uses: actions/cache@v4
        id: keel
        with:
          path: ~/.cargo/bin/keel
          key: keel-${{ runner.os }}-1   # change it to get a newer Keel
      - if: steps.keel.outputs.cache-hit != 'true'
        run: cargo install --locked --git "${{ vars.KEEL_GIT_URL }}" keel-sail
      - run: keel/configure

      - name: Check
        run: keel check keel --message-format github
      - name: Run the unit tests
        run: keel run keel --tests --message-format github

      # A change of behaviour, or a doubt, is for the reviewer to judge. Only a wrong call fails the step.
      - name: Review the pull request
        if: github.event_name == 'pull_request'
        run: keel diff keel --base HEAD~ --max-work 60 --message-format github || [[ $? == [13] ]]

      # Until keel/accepted.txt records the known faults, this step would fail on each of them.
      - name: Verify from reset
        if: hashFiles('keel/accepted.txt') != ''
        run: >
          keel verify keel --reset reset --step try_step --instructions execute --zeroed
          --accepted keel/accepted.txt --message-format github || [[ $? == 3 ]]
